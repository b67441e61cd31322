using System.CommandLine;
using System.Net;
using CompositeOpt.Silo.Server;
using Microsoft.Extensions.Configuration;

namespace CompositeOpt.Silo.Tests.Server;

/// <summary>These tests only read options. None of them opens a socket.</summary>
public sealed class SiloOptionsTests
{
    [Fact]
    public void A_silo_listens_on_loopback_unless_it_is_told_otherwise() =>
        Assert.Equal(IPAddress.Loopback, Read("").Address);

    [Theory]
    [InlineData("--insecure")]
    [InlineData("--tls-certificate a --tls-key b --tls-ca c")]
    public void Another_address_needs_TLS_or_the_word_insecure(string permission)
    {
        var refusal = Assert.Throws<InputException>(() => Read("--address 192.0.2.1"));
        Assert.Contains("--insecure", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(IPAddress.Parse("192.0.2.1"), Read($"--address 192.0.2.1 {permission}").Address);
    }

    [Fact]
    public void A_flag_wins_over_a_variable_and_that_over_the_settings_file()
    {
        var settings = Read(
            "--port 1",
            ("COMPOSITEOPT_PORT", "2"), ("COMPOSITEOPT_GATEWAY_PORT", "3"), ("COMPOSITEOPT_REDIS_PASSWORD", "word"),
            ("CompositeOpt:GatewayPort", "4"), ("CompositeOpt:Retention", "1.5h"));
        Assert.Equal((1, 3, TimeSpan.FromMinutes(90), "word"),
            (settings.Port, settings.GatewayPort, settings.Policy.Retention, settings.Cluster.RedisPassword));
    }

    [Theory]
    [InlineData("--port 70000", "--port must be a whole number from 1 to 65535")]
    [InlineData("--retention 7", "--retention must be a time")]
    [InlineData("--port 30000", "must differ")]
    [InlineData("--address 0.0.0.0 --insecure", "not a wildcard")]
    public void A_bad_option_is_named(string flags, string complaint) =>
        Assert.Contains(complaint, Assert.Throws<InputException>(() => Read(flags)).Message, StringComparison.Ordinal);

    private static SiloSettings Read(string flags, params (string Key, string Value)[] configuration)
    {
        var options = new SiloOptions();
        var command = new RootCommand();
        foreach (var flag in options.Flags)
            command.Add(flag);
        var settings = new ConfigurationBuilder()
            .AddInMemoryCollection(configuration.Select(entry => KeyValuePair.Create(entry.Key, (string?)entry.Value)));
        return options.Read(command.Parse($"--cluster redis://localhost {flags}"), settings.Build());
    }
}
