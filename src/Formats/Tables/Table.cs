using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Tables;

/// <summary>The numbers in some of a table's columns, and the line or row that each came from.</summary>
internal sealed record TableColumns(double[][] Values, int[] Lines)
{
    /// <summary>The columns that were read as labels.</summary>
    public LabelColumn[] Labels { get; init; } = [];
}

/// <summary>
/// A file of rows under a header. Only the columns that are asked for have to hold numbers, and only those are kept.
/// </summary>
internal abstract class Table(FileContent content, TableOptions options) : IDisposable
{
    private const string OldWorkbook =
        "this is an .xls workbook, or one with a password; save it as plain .xlsx or CSV";

    private ILookup<string, int>? byLooseHeader;

    public string FileName => content.Name;

    public abstract IReadOnlyList<string> Headers { get; }

    /// <summary>The line of the header; 0 if the format has none.</summary>
    public virtual int HeaderLine => 0;

    /// <summary>In a table that is read by position, the columns that are not labels.</summary>
    public abstract IReadOnlyList<int> NumberedColumns { get; }

    public TableOptions Options => options;

    protected FileContent Content => content;

    /// <summary>Opens a file in the format that its content shows.</summary>
    public static Table Open(string path, TableOptions options) =>
        Open(FileContent.Open(path, options.MostBytes, options.Cancellation), options);

    /// <summary>Opens a table, which takes over the content.</summary>
    public static Table Open(FileContent content, TableOptions options)
    {
        try
        {
            return InItsFormat(content, options);
        }
        catch
        {
            content.Dispose();
            throw;
        }
    }

    /// <inheritdoc cref="LabelText.Loosely"/>
    public static string Loosely(string header) => LabelText.Loosely(header);

    /// <summary>The text under a header, in the first row; empty if the format does not show it.</summary>
    public virtual string FirstCell(int column) => "";

    /// <summary>The columns whose header differs from a name at most in case and spacing.</summary>
    public IEnumerable<int> Resembling(string name)
    {
        byLooseHeader ??= Enumerable.Range(0, Headers.Count).ToLookup(column => Loosely(Headers[column]));
        return byLooseHeader[Loosely(name)];
    }

    /// <summary>The column of a name, which was given at a place in a model file, if any.</summary>
    public int Find(string name, SourceLocation? place)
    {
        var loose = Resembling(name).ToList();
        var exact = loose.FindAll(column => Headers[column] == name);
        var quoted = Spelling.Quote(name);
        InputException Refusal(string cause) => new(cause, place);
        return (exact.Count > 0 ? exact : loose) switch
        {
            [var column] => column,
            [] => throw Refusal($"{FileName} has no column {quoted}{Spelling.Suggest(name, Headers)}"),
            var many =>
                throw Refusal($"{quoted} names columns {many[0] + 1} and {many[1] + 1} of {FileName}; rename one"),
        };
    }

    /// <summary>Reads the given columns of every row. A cell without a finite number is an error.</summary>
    public TableColumns Read(IReadOnlyList<int> columns, List<string> warnings) => Read(columns, [], warnings);

    /// <summary>Reads columns of numbers and columns of labels, from a table that must have a row.</summary>
    public TableColumns ReadRows(IReadOnlyList<int> columns, IReadOnlyList<int> labels, List<string> warnings)
    {
        var rows = Read(columns, labels, warnings);
        return rows.Lines.Length > 0 ? rows : throw Error("the table has a header but no rows");
    }

    public virtual void Dispose() => content.Dispose();

    /// <summary>An error in a cell.</summary>
    public InputException Error(int line, int column, string cause)
    {
        var name = Headers[column].Length > 0 ? Spelling.Quote(Headers[column]) : $"{column + 1}";
        return Error($"column {name} {cause}", line, column);
    }

    /// <summary>An error at a cell, whose cause need not name the column.</summary>
    public InputException Error(string cause, int line, int column) => new(cause, new(FileName, line, column + 1));

    /// <summary>An error in a row, or without a line in the whole table.</summary>
    public InputException Error(string cause, int line = 0) => new(cause, Place(line));

    /// <summary>Refuses to load so many numbers, if they are too many.</summary>
    public void CheckSize(long rows, int columns)
    {
        if (IsTooLarge(rows, columns))
            throw Error($"the model uses more than the limit of {options.MostValues} numbers from this table");
    }

    /// <summary>Whether an exception from a library is to be blamed on the file.</summary>
    protected static bool IsDamage(Exception error) =>
        error is not (InputException or OperationCanceledException or OutOfMemoryException);

    protected abstract TableColumns ReadColumns(
        IReadOnlyList<int> columns, IReadOnlyList<int> labels, List<string> warnings);

    protected SourceLocation Place(int line) => new(FileName, line);

    protected NumberColumn[] NumberColumns(IReadOnlyList<int> columns, int expectedRows) =>
        [.. columns.Select(column => new NumberColumn(this, column, options.DecimalMark, expectedRows))];

    protected LabelColumn[] LabelColumns(IReadOnlyList<int> columns, int expectedRows) =>
        [.. columns.Select(column => new LabelColumn(this, column, expectedRows))];

    protected bool IsTooLarge(long rows, int columns) => rows * Math.Max(columns, 1) > options.MostValues;

    private TableColumns Read(IReadOnlyList<int> columns, IReadOnlyList<int> labels, List<string> warnings)
    {
        try
        {
            return ReadColumns(columns, labels, warnings);
        }
        catch (OutOfMemoryException)
        {
            var megabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1_000_000;
            throw Error($"the numbers that the model uses from this table do not fit in {megabytes} MB of memory");
        }
    }

    private static Table InItsFormat(FileContent content, TableOptions options) => content.Head switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => WorkbookTable.Load(content, options),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => throw new InputException(OldWorkbook, new(content.Name)),
        _ when options.Sheet is not null =>
            throw new InputException("this is not a workbook, so it has no 'sheet'", new(content.Name)),

        // A header of text may begin with PAR1 too, but no control character follows it.
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < (byte)' ' and not (9 or 10 or 13), ..] =>
            ParquetTable.Load(content, options),
        _ => new DelimitedTable(content, options),
    };
}
