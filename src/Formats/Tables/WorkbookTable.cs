using System.Globalization;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using CompositeOpt.Modeling.Text;
using ExcelDataReader;

namespace CompositeOpt.Formats.Tables;

/// <summary>A sheet of an <c>.xlsx</c> workbook. A line is a row of the sheet.</summary>
internal sealed partial class WorkbookTable : GridTable
{
    private const int MostUnzippedBytes = 1_000_000_000;

    private readonly byte[] workbook;
    private readonly int sheet;

    private WorkbookTable(byte[] workbook, int sheet, HeaderRow header, string fileName, TableOptions options)
        : base(fileName, options) => (this.workbook, this.sheet, Header) = (workbook, sheet, header);

    protected override HeaderRow Header { get; }

    protected override char? Separator => null;

    // Not inlined, so that the library loads only for a workbook.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Table Load(ArraySegment<byte> bytes, string fileName, TableOptions options)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var workbook = Guarded(fileName, () => WithErrorsAsText(bytes, fileName));
        var sheets = new List<(int Index, string Name, bool IsVisible, HeaderRow? Header)>();
        using (var rows = new SheetRows(workbook, fileName))
        {
            do
                sheets.Add((sheets.Count, rows.SheetName, rows.IsVisible, HeaderRow.Find(rows, options.LikelyHeaders)));
            while (rows.NextSheet());
        }

        var eligible = sheets.FindAll(s => options.Sheet is null ? s.IsVisible : Loosely(s.Name) == Loosely(options.Sheet));
        if (eligible.Count == 0 && options.Sheet is { } name)
            throw new InputException(
                $"there is no sheet {Spelling.Quote(name)}{Spelling.Suggest(name, sheets.Select(s => s.Name))}", new(fileName));
        var best = eligible.Where(s => s.Header is not null).GroupBy(s => (s.Header!.Fit.Names, s.Header.Fit.OverNumber))
            .MaxBy(group => group.Key);
        return best?.ToList() switch
        {
            null or [] => throw new InputException("the table is empty", new(fileName)),
            [var first, var second, ..] when best.Key.Names > 0 => throw new InputException(
                $"the sheets {Spelling.Quote(first.Name)} and {Spelling.Quote(second.Name)} both have the model's columns; " +
                "choose one with 'sheet' under 'scenarios'", new(fileName)),
            [var chosen, ..] => new WorkbookTable(workbook, chosen.Index, chosen.Header!, fileName, options),
        };
    }

    protected override IRows Rows()
    {
        var rows = new SheetRows(workbook, FileName);
        for (var skipped = 0; skipped < sheet; skipped++)
            rows.NextSheet();
        return rows;
    }

    // The library reads #N/A, and a formula that was saved without its value, as an empty cell, so a whole row of them would
    // pass for a blank one. They are made text first.
    private static byte[] WithErrorsAsText(ArraySegment<byte> bytes, string fileName)
    {
        using var source = new ZipArchive(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
        if (source.Entries.Sum(entry => (double)entry.Length) > MostUnzippedBytes)
            throw new InputException($"unzipped, the workbook holds more than the limit of {MostUnzippedBytes / 1_000_000} MB",
                new(fileName));
        if (source.GetEntry("xl/workbook.xml") is null)
            throw new InputException(
                "this zip file is not an .xlsx workbook; unzip it, or save it as .xlsx or CSV", new(fileName));
        var result = new MemoryStream();
        using (var copy = new ZipArchive(result, ZipArchiveMode.Create))
        {
            foreach (var entry in source.Entries)
            {
                using var from = entry.Open();
                using var to = copy.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                if (entry.FullName.StartsWith("xl/worksheets/", StringComparison.Ordinal))
                {
                    var xml = ErrorType().Replace(new StreamReader(from, Encoding.Latin1, false).ReadToEnd(), "$1\"str\"");
                    to.Write(
                        Encoding.Latin1.GetBytes(MissingValue().Replace(xml, "</f><v>a formula with no saved value</v></c>")));
                }
                else
                {
                    from.CopyTo(to);
                }
            }
        }

        return result.ToArray();
    }

    [GeneratedRegex("""( t=)["']e["']""")]
    private static partial Regex ErrorType();

    // The end of a cell with a formula and no value, unless it is of type str, whose value may be the empty text.
    [GeneratedRegex("""</f>(?:<v ?/>|<v></v>)?</c>(?<! t="str"[^<]{0,80}<f[^<]{0,8200}</f>(?:<v ?/>|<v></v>)?</c>)""")]
    private static partial Regex MissingValue();

    // The library has no one type of exception for a damaged file.
    private static T Guarded<T>(string fileName, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is not InputException)
        {
            throw new InputException($"this workbook is damaged ({Spelling.Printable(e.Message)})", new(fileName));
        }
    }

    private sealed class SheetRows(byte[] workbook, string fileName) : IRows
    {
        private const int MostRows = 1 << 20;

        private readonly IExcelDataReader reader = Guarded(fileName, () =>
            ExcelReaderFactory.CreateOpenXmlReader(new MemoryStream(workbook)));

        public int Line { get; private set; }

        public int Width => reader.FieldCount;

        public string SheetName => reader.Name ?? "";

        public bool IsVisible => reader.VisibleState is null or "visible";

        public bool NextSheet()
        {
            Line = 0;
            return Guarded(fileName, reader.NextResult);
        }

        public bool MoveNext() => Guarded(fileName, () =>
            reader.Read() && (++Line <= MostRows ? true : throw new InvalidDataException("too many rows")));

        public ReadOnlySpan<char> Text(int column) => Cell(column) switch
        {
            DateTime date => date.ToString("s", CultureInfo.InvariantCulture),
            var other => Convert.ToString(other, CultureInfo.InvariantCulture),
        };

        public double? Number(int column) => Cell(column) switch { double number => number, int whole => whole, _ => null };

        public void Dispose() => reader.Dispose();

        private object? Cell(int column) => column < Width ? reader.GetValue(column) : null;
    }
}
