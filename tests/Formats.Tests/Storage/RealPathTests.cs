using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Formats.Tests.Storage;

public sealed class RealPathTests : IDisposable
{
    private readonly string folder = RealPath.Of(Directory.CreateTempSubdirectory().FullName);

    public RealPathTests()
    {
        Directory.CreateDirectory(In("deep/inner"));
        Directory.CreateSymbolicLink(In("short"), "deep/inner");
        File.CreateSymbolicLink(In("deep/inner/up"), "../file");
        File.CreateSymbolicLink(In("back"), "short/../file");
        File.CreateSymbolicLink(In("absolute"), In("short/up"));
        File.CreateSymbolicLink(In("discard"), "/dev/null");
        File.CreateSymbolicLink(In("circle"), "circle/file");
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [InlineData("plain", "plain")]
    [InlineData("short/file", "deep/inner/file")]
    [InlineData("short/up", "deep/file")]
    [InlineData("back", "deep/file")]
    [InlineData("absolute", "deep/file")]
    [InlineData("discard", "/dev/null")]
    [InlineData("/dev/stdout", "/dev/stdout")]
    public void Every_link_on_a_path_is_followed(string path, string real) =>
        Assert.Equal(In(real), RealPath.Of(In(path)));

    [Fact]
    public void Writing_through_links_replaces_the_file_that_reading_through_them_finds()
    {
        AtomicFile.Write(In("short/up"), "new"u8);

        Assert.Equal("new", File.ReadAllText(In("short/up")));
        Assert.Equal("../file", new FileInfo(In("short/up")).LinkTarget);
    }

    [Fact]
    public void Links_in_a_circle_are_refused() =>
        Assert.Contains("circle", Assert.Throws<InputException>(() => AtomicFile.RequireWritable(In("circle"))).Cause);

    private string In(string path) => Path.Combine(folder, path);
}
