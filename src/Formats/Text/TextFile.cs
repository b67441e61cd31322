using System.Text;
using System.Text.Unicode;

namespace CompositeOpt.Formats.Text;

/// <summary>
/// Reads a user's text however it was saved: in UTF-8 or UTF-16, with or without a byte-order mark; in UTF-32 with one;
/// or else in Windows-1252. Every reader of text goes through here.
/// </summary>
internal static class TextFile
{
    /// <summary>The most bytes of text that are read whole: about the most characters that a string holds.</summary>
    private const int MostBytes = 1_000_000_000;

    /// <summary>The whole text, with every line end made a line feed.</summary>
    /// <param name="path">The file, which may be gzipped.</param>
    /// <param name="limit">The most bytes that it may hold, once unzipped.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static string ReadAllText(string path, int limit = MostBytes, CancellationToken cancellation = default)
    {
        using var content = FileContent.Open(path, limit, cancellation);
        return Decode(content.ToArray(), path);
    }

    /// <summary>The text that the bytes spell, with every line end made a line feed.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes, string fileName)
    {
        var head = bytes[..Math.Min(bytes.Length, FileContent.HeadBytes)];
        var encoding = Detect(head, Utf8.IsValid(bytes), fileName);
        var markLength = bytes.StartsWith(encoding.Preamble) ? encoding.Preamble.Length : 0;
        return WithLineFeeds(encoding.GetString(bytes[markLength..]));
    }

    /// <summary>The text with line feeds for line ends, and no byte-order mark or end mark of MS-DOS.</summary>
    public static string WithLineFeeds(string text) =>
        text.TrimStart('\ufeff').TrimEnd('\u001a')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');

    /// <summary>The encoding of a file. Its preamble is the byte-order mark that the file may start with.</summary>
    /// <param name="head">The start of the file.</param>
    /// <param name="isUtf8">Whether all of the file is valid as UTF-8.</param>
    /// <param name="fileName">The file that an error names.</param>
    public static Encoding Detect(ReadOnlySpan<byte> head, bool isUtf8, string fileName) => head switch
    {
        [0xef, 0xbb, 0xbf, ..] => Encoding.UTF8,
        [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xff, 0xfe, ..] => Encoding.Unicode,
        [0xfe, 0xff, ..] => Encoding.BigEndianUnicode,
        _ when head.Contains((byte)0) => UnmarkedUtf16(head, fileName),
        _ => isUtf8 ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
    };

    // Digits, separators and line ends have a zero as their high byte in UTF-16, and few characters have one as their
    // low byte. So over half of the high bytes must be zero, and at most an eighth as many of the low ones.
    private static Encoding UnmarkedUtf16(ReadOnlySpan<byte> head, string fileName)
    {
        Span<int> zeros = [0, 0];
        for (var i = 0; i < head.Length; i++)
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        var (high, low) = (Math.Max(zeros[0], zeros[1]), Math.Min(zeros[0], zeros[1]));
        if (high <= head.Length / 4 || low > high / 8)
            throw new InputException("this is not a text file: it holds zero bytes", new(fileName));
        return zeros[1] == high ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }
}
