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
    /// <summary>The most that the parts may hold together, since a sheet must fit in one string.</summary>
    private const int MostUnzippedBytes = 1_000_000_000;

    private const string EmptyEnd = "</f>(?:<v ?/>|<v></v>)?</c>";

    private readonly byte[] workbook;
    private readonly int sheet;

    private WorkbookTable(byte[] workbook, int sheet, HeaderRow header, string fileName, TableOptions options)
        : base(fileName, options)
    {
        this.workbook = workbook;
        this.sheet = sheet;
        Header = header;
    }

    protected override HeaderRow Header { get; }

    protected override char? Separator => null;

    // Not inlined, so that the library loads only for a workbook.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Table Load(ArraySegment<byte> bytes, string fileName, TableOptions options)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var workbook = Guarded(fileName, () => WithErrorsAsText(bytes, fileName));
        var sheets = new List<Sheet>();
        using (var rows = new SheetRows(workbook, fileName))
        {
            do
            {
                var header = HeaderRow.Find(rows, options.LikelyHeaders);
                sheets.Add(new(sheets.Count, rows.SheetName, rows.IsVisible, header));
            }
            while (rows.NextSheet());
        }

        var chosen = Choose(sheets, options.Sheet, new(fileName));
        return new WorkbookTable(workbook, chosen.Index, chosen.Header!, fileName, options);
    }

    protected override IRows Rows()
    {
        var rows = new SheetRows(workbook, FileName);
        for (var skipped = 0; skipped < sheet; skipped++)
            rows.NextSheet();
        return rows;
    }

    /// <summary>The sheet of the given name, or else the visible one that has most of the model's columns.</summary>
    private static Sheet Choose(List<Sheet> sheets, string? name, SourceLocation file)
    {
        var eligible = sheets.FindAll(sheet => name is null ? sheet.IsVisible : Loosely(sheet.Name) == Loosely(name));
        if (eligible.Count == 0 && name is not null)
        {
            var hint = Spelling.Suggest(name, sheets.Select(sheet => sheet.Name));
            throw new InputException($"there is no sheet {Spelling.Quote(name)}{hint}", file);
        }

        var best = eligible.Where(sheet => sheet.Header is not null)
            .GroupBy(sheet => (sheet.Header!.Fit.Names, sheet.Header.Fit.OverNumber))
            .MaxBy(group => group.Key) ?? throw new InputException("the table is empty", file);
        if (best.Key.Names > 0 && best.ToList() is [var first, var second, ..])
        {
            var both = $"the sheets {Spelling.Quote(first.Name)} and {Spelling.Quote(second.Name)}";
            var cause = $"{both} both have the model's columns; choose one with 'sheet' under 'scenarios'";
            throw new InputException(cause, file);
        }

        return best.First();
    }

    // The library reads #N/A, and a formula that was saved without its value, as an empty cell, so a whole row of them
    // would pass for a blank one. They are made text first.
    private static byte[] WithErrorsAsText(ArraySegment<byte> bytes, string fileName)
    {
        InputException Refusal(string cause) => new(cause, new(fileName));
        using var source = new ZipArchive(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
        if (source.Entries.Sum(entry => (double)entry.Length) > MostUnzippedBytes)
            throw Refusal($"unzipped, the workbook holds more than the limit of {MostUnzippedBytes / 1_000_000} MB");
        if (source.GetEntry("xl/workbook.xml") is null)
            throw Refusal("this zip file is not an .xlsx workbook; unzip it, or save it as .xlsx or CSV");
        var result = new MemoryStream();
        using (var copy = new ZipArchive(result, ZipArchiveMode.Create))
        {
            foreach (var entry in source.Entries)
            {
                using var from = entry.Open();
                using var to = copy.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                if (entry.FullName.StartsWith("xl/worksheets/", StringComparison.Ordinal))
                {
                    var xml = new StreamReader(from, Encoding.Latin1, false).ReadToEnd();
                    xml = ErrorType().Replace(xml, "$1\"str\"");
                    xml = MissingValue().Replace(xml, "</f><v>a formula with no saved value</v></c>");
                    to.Write(Encoding.Latin1.GetBytes(xml));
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
    [GeneratedRegex($$"""{{EmptyEnd}}(?<! t="str"[^<]{0,80}<f[^<]{0,8200}{{EmptyEnd}})""")]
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

    private sealed record Sheet(int Index, string Name, bool IsVisible, HeaderRow? Header);

    private sealed class SheetRows(byte[] workbook, string fileName) : IRows
    {
        /// <summary>As many as a sheet of Excel has.</summary>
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
        {
            var hasRow = reader.Read();
            if (hasRow)
                Line++;
            return Line <= MostRows ? hasRow : throw new InvalidDataException("too many rows");
        });

        public ReadOnlySpan<char> Text(int column) => Cell(column) switch
        {
            DateTime date => date.ToString("s", CultureInfo.InvariantCulture),
            var other => Convert.ToString(other, CultureInfo.InvariantCulture),
        };

        public double? Number(int column) => Cell(column) switch
        {
            double number => number,
            int whole => whole,
            _ => null,
        };

        public void Dispose() => reader.Dispose();

        private object? Cell(int column) => column < Width ? reader.GetValue(column) : null;
    }
}
