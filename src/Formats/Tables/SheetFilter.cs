using System.Text;
using System.Text.RegularExpressions;

namespace CompositeOpt.Formats.Tables;

/// <summary>
/// Copies the XML of a sheet, and makes text of each error such as #N/A and of each formula that was saved without its
/// value. ExcelDataReader reads those as empty cells, so a whole row of them would pass for a blank one.
/// </summary>
internal static partial class SheetFilter
{
    /// <summary>How much is filtered at once: several times the longest formula, of 8,192 characters.</summary>
    public const int PieceBytes = 1 << 15;

    /// <summary>The text that stands for a formula without a value.</summary>
    public const string NoValue = "a formula with no saved value";

    private const string EmptyEnd = "</f>(?:<v ?/>|<v></v>)?</c>";

    public static void Copy(Stream from, Stream to, CancellationToken cancellation)
    {
        var buffer = new byte[PieceBytes];
        var held = 0;
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            held += from.ReadAtLeast(buffer.AsSpan(held), buffer.Length - held, throwOnEndOfStream: false);
            if (held == 0)
                return;
            var cut = held < buffer.Length ? held : LastBoundary(buffer);

            // Latin-1 keeps every byte as it is.
            var xml = Encoding.Latin1.GetString(buffer, 0, cut);
            xml = ErrorType().Replace(xml, "$1\"str\"");
            xml = MissingValue().Replace(xml, $"</f><v>{NoValue}</v></c>");
            to.Write(Encoding.Latin1.GetBytes(xml));
            buffer.AsSpan(cut..held).CopyTo(buffer);
            held -= cut;
        }
    }

    /// <summary>The start of the last cell, or failing that of the last tag, or else the end.</summary>
    private static int LastBoundary(ReadOnlySpan<byte> xml)
    {
        var cell = Math.Max(xml.LastIndexOf("<c "u8), xml.LastIndexOf("<c>"u8));
        var boundary = cell > 0 ? cell : xml.LastIndexOf((byte)'<');
        return boundary > 0 ? boundary : xml.Length;
    }

    [GeneratedRegex("""( t=)["']e["']""")]
    private static partial Regex ErrorType();

    // The end of a cell with a formula and no value, unless it is of type str, whose value may be the empty text.
    [GeneratedRegex($$"""{{EmptyEnd}}(?<! t="str"[^<]{0,80}<f[^<]{0,8200}{{EmptyEnd}})""")]
    private static partial Regex MissingValue();
}
