using CompositeOpt.Client.Cluster;

namespace CompositeOpt.Client.Tests.Cluster;

public sealed class RedisAddressTests
{
    [Theory]
    [InlineData("redis://localhost", "redis://localhost:6379")]
    [InlineData("rediss://user:secret@localhost:7000/3", "rediss://localhost:7000/3")]
    [InlineData("redis://:secret@[::1]:7000/", "redis://[::1]:7000")]
    [InlineData("redis+sentinel://:secret@a,[::1]:7000/jobs/2", "redis+sentinel://a:26379,[::1]:7000/jobs/2")]
    [InlineData("rediss+sentinel://a/7", "rediss+sentinel://a:26379/7")]
    public void An_address_is_shown_without_its_password(string address, string shown) =>
        Assert.Equal(shown, new RedisAddress(new ClusterConnection { Address = address }).ToString());

    [Theory]
    [InlineData("localhost:6379")]
    [InlineData("http://:secret@localhost")]
    [InlineData("redis://:secret@localhost/x")]
    [InlineData("redis://:sec/ret@localhost")]
    [InlineData("redis://:secret@a,b")]
    [InlineData("redis://:secret@a:70000")]
    [InlineData("redis+sentinel://:secret@a")]
    public void A_malformed_address_is_refused_without_being_quoted(string address)
    {
        var connection = new ClusterConnection { Address = address };
        var refusal = Assert.Throws<InputException>(() => new RedisAddress(connection));
        Assert.DoesNotContain("sec", refusal.Message, StringComparison.Ordinal);
    }
}
