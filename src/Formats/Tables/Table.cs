using System.Text;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Tables;

/// <summary>The numbers in some of a table's columns, and the line or row that each came from.</summary>
internal sealed record TableColumns(double[][] Values, int[] Lines);

/// <summary>
/// A file of rows under a header. Only the columns that are asked for have to hold numbers, and only those are kept.
/// </summary>
internal abstract class Table(FileContent content, TableOptions options) : IDisposable
{
    private const string OldWorkbook =
        "this is an .xls workbook, or one with a password; save it as plain .xlsx or CSV";

    private static readonly char[] Blanks = [' ', '\t', '\n', '\r', '\u00a0', '\u202f', '\u200b', '\u3000', '\ufeff'];

    public string FileName => content.Name;

    public abstract IReadOnlyList<string> Headers { get; }

    protected FileContent Content => content;

    protected TableOptions Options => options;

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

    /// <summary>A header without what may differ between it and a name: letter case and the spaces around it.</summary>
    public static string Loosely(string header)
    {
        var upper = string.Join(' ', header.Split(Blanks, StringSplitOptions.RemoveEmptyEntries)).ToUpperInvariant();
        if (Ascii.IsValid(upper))
            return upper;

        // Normalize throws on U+FFFE and on half a surrogate pair, which going through runes replaces.
        return string.Concat(upper.EnumerateRunes().Where(rune => rune.Value != 0xfffe)).Normalize();
    }

    /// <summary>Reads the given columns of every row. A cell without a finite number is an error.</summary>
    public TableColumns Read(IReadOnlyList<int> columns, List<string> warnings)
    {
        try
        {
            return ReadColumns(columns, warnings);
        }
        catch (OutOfMemoryException)
        {
            var megabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1_000_000;
            throw Error($"the numbers that the model uses from this table do not fit in {megabytes} MB of memory");
        }
    }

    public virtual void Dispose() => content.Dispose();

    /// <summary>An error in a cell.</summary>
    public InputException Error(int line, int column, string cause) =>
        new($"column {Spelling.Quote(Headers[column])} {cause}", new(FileName, line, column + 1));

    /// <summary>An error in a row, or without a line in the whole table.</summary>
    public InputException Error(string cause, int line = 0) => new(cause, Place(line));

    /// <summary>Whether an exception from a library is to be blamed on the file.</summary>
    protected static bool IsDamage(Exception error) =>
        error is not (InputException or OperationCanceledException or OutOfMemoryException);

    protected abstract TableColumns ReadColumns(IReadOnlyList<int> columns, List<string> warnings);

    protected SourceLocation Place(int line) => new(FileName, line);

    protected NumberColumn[] NumberColumns(IReadOnlyList<int> columns, int expectedRows) =>
        [.. columns.Select(column => new NumberColumn(this, column, options.DecimalMark, expectedRows))];

    protected bool IsTooLarge(long rows, int columns) => rows * Math.Max(columns, 1) > options.MostValues;

    protected void CheckSize(long rows, int columns)
    {
        if (IsTooLarge(rows, columns))
            throw Error($"the model uses more than the limit of {options.MostValues} numbers from this table");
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
