using System.Globalization;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;
using ExcelDataReader;

namespace CompositeOpt.Formats.Tables;

/// <summary>A sheet of an <c>.xlsx</c> workbook. A line is a row of the sheet.</summary>
internal sealed class WorkbookTable : GridTable
{
    private readonly Stream workbook;
    private readonly Sheet sheet;

    private WorkbookTable(FileContent content, TableOptions options)
        : base(content, options)
    {
        using var source = Guarded(FileName, () => new ZipArchive(content.Seekable(), ZipArchiveMode.Read, true));
        workbook = Guarded(FileName, () => Spool.For(UnzippedSize(source)));
        try
        {
            sheet = Choose(Guarded(FileName, () => CopySheets(source)), options, new(FileName));
        }
        catch
        {
            workbook.Dispose();
            throw;
        }
    }

    protected override HeaderRow Header => sheet.Header!;

    protected override char? Separator => null;

    protected override int LineCount => sheet.Rows;

    // Not inlined, so that the library loads only for a workbook.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Table Load(FileContent content, TableOptions options)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        return new WorkbookTable(content, options);
    }

    public override void Dispose()
    {
        workbook.Dispose();
        base.Dispose();
    }

    protected override IRows Rows()
    {
        var rows = new SheetRows(workbook, FileName);
        for (var skipped = 0; skipped < sheet.Index; skipped++)
            rows.NextSheet();
        return rows;
    }

    /// <summary>The sheet of the given name, or else the visible one that has most of the model's columns.</summary>
    private static Sheet Choose(List<Sheet> sheets, TableOptions options, SourceLocation file)
    {
        var name = options.Sheet;
        var eligible = sheets.FindAll(sheet => name is null ? sheet.IsVisible : Loosely(sheet.Name) == Loosely(name));
        if (eligible.Count == 0 && name is not null)
        {
            var hint = Spelling.SuggestOrList(name, sheets.ConvertAll(sheet => sheet.Name));
            throw new InputException($"there is no sheet {Spelling.Quote(name)}{hint}", file);
        }

        var best = eligible.Where(sheet => sheet.Header is not null)
            .GroupBy(sheet => (sheet.Header!.Fit.Names, sheet.Header.Fit.OverNumber))
            .MaxBy(group => group.Key) ?? throw new InputException("the table is empty", file);
        if (best.Key.Names > 0 && best.ToList() is [var first, var second, ..])
        {
            var both = $"the sheets {Spelling.Quote(first.Name)} and {Spelling.Quote(second.Name)}";
            var cause = $"{both} both have the model's columns; choose one with 'sheet' {options.Section}";
            throw new InputException(cause, file);
        }

        return best.First();
    }

    // The library has no one type of exception for a damaged file.
    private static T Guarded<T>(string fileName, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (IsDamage(e))
        {
            throw new InputException($"this workbook is damaged ({Spelling.Printable(e.Message)})", new(fileName));
        }
    }

    // ZipArchive gives no more of a part than the size that it declares.
    private long UnzippedSize(ZipArchive source)
    {
        var size = source.Entries.Sum(entry => (double)entry.Length);
        var limit = Options.MostWorkbookBytes;
        if (size > limit)
            throw Error($"unzipped, the workbook holds more than the limit of {limit / 1_000_000} MB");
        if (source.GetEntry("xl/workbook.xml") is null)
            throw Error("this zip file is not an .xlsx workbook; unzip it, or save it as .xlsx or CSV");
        return (long)size;
    }

    /// <summary>Fills <see cref="workbook"/> with a filtered copy, and finds the header of each sheet.</summary>
    private List<Sheet> CopySheets(ZipArchive source)
    {
        using (var copy = new ZipArchive(workbook, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in source.Entries)
                CopyPart(entry, copy);
        }

        var sheets = new List<Sheet>();
        using var rows = new SheetRows(workbook, FileName);
        do
        {
            Options.Cancellation.ThrowIfCancellationRequested();
            var header = HeaderRow.Find(rows, Options);
            sheets.Add(new(sheets.Count, rows.SheetName, rows.IsVisible, rows.Count, header));
        }
        while (rows.NextSheet());
        return sheets;
    }

    private void CopyPart(ZipArchiveEntry entry, ZipArchive copy)
    {
        using var from = entry.Open();
        using var to = copy.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
        if (entry.FullName.StartsWith("xl/worksheets/", StringComparison.Ordinal))
            SheetFilter.Copy(from, to, Options.Cancellation);
        else
            from.CopyTo(to);
    }

    private sealed record Sheet(int Index, string Name, bool IsVisible, int Rows, HeaderRow? Header);

    private sealed class SheetRows(Stream workbook, string fileName) : IRows
    {
        /// <summary>As many as a sheet of Excel has.</summary>
        private const int MostRows = 1 << 20;

        private readonly IExcelDataReader reader =
            Guarded(fileName, () => ExcelReaderFactory.CreateOpenXmlReader(workbook, new() { LeaveOpen = true }));

        public int Line { get; private set; }

        public int Width => reader.FieldCount;

        public int Count => Math.Min(reader.RowCount, MostRows);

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
