using System.IO.Compression;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Formats.Text;

namespace CompositeOpt.Formats.Tests.Tables;

/// <summary>Reads tables from bytes, without a model.</summary>
internal static class TableBytes
{
    public static TableOptions Naming(params string[] names) => new(names.Select(Table.Loosely).ToHashSet());

    public static double[] Column(byte[] bytes, string name, TableOptions? options = null) =>
        Column(new MemoryStream(bytes), name, options);

    public static double[] Column(Stream stream, string name, TableOptions? options = null)
    {
        options ??= Naming(name);
        var content = FileContent.Open(() => stream, "table", options.MostBytes, options.Cancellation);
        using var table = Table.Open(content, options);
        return table.Read([table.Headers.ToList().IndexOf(name)], []).Values[0];
    }

    public static InputException AssertRefused(Func<object> read, string cause)
    {
        var error = Assert.Throws<InputException>(read);
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        return error;
    }

    public static byte[] Gzip(byte[] bytes)
    {
        var zipped = new MemoryStream();
        using (var zip = new GZipStream(zipped, CompressionLevel.Fastest))
            zip.Write(bytes);
        return zipped.ToArray();
    }
}
