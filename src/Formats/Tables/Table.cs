using System.Text;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Tables;

/// <summary>The numbers in some of a table's columns, and the line or row that each came from.</summary>
internal sealed record TableColumns(double[][] Values, int[] Lines);

/// <summary>A file of rows under a header. Only the columns that are asked for have to hold numbers.</summary>
internal abstract class Table(string fileName)
{
    /// <summary>The most bytes that a table's file may hold, once unzipped: about the most that an array can.</summary>
    public const int MostBytes = 2_000_000_000;

    /// <summary>The most numbers that may be loaded from a table, which take 4 GB.</summary>
    public const int MostValues = 500_000_000;

    private const string OldWorkbook =
        "this is an .xls workbook, or one with a password; save it as plain .xlsx or CSV";

    private static readonly char[] Blanks = [' ', '\t', '\n', '\r', '\u00a0', '\u202f', '\u200b', '\u3000', '\ufeff'];

    public string FileName { get; } = fileName;

    public abstract IReadOnlyList<string> Headers { get; }

    /// <summary>Opens a file in the format that its content shows.</summary>
    public static Table Open(string path, TableOptions options) =>
        Open(TextFile.ReadAllBytes(path, MostBytes, options.Cancellation), path, options);

    public static Table Open(ArraySegment<byte> bytes, string fileName, TableOptions options) => bytes switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => WorkbookTable.Load(bytes, fileName, options),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => throw new InputException(OldWorkbook, new(fileName)),
        _ when options.Sheet is not null =>
            throw new InputException("this is not a workbook, so it has no 'sheet'", new(fileName)),

        // A header of text may begin with PAR1 too, but no control character follows it.
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < (byte)' ' and not (9 or 10 or 13), ..] =>
            ParquetTable.Load(bytes, fileName, options),
        _ => new DelimitedTable(bytes, fileName, options),
    };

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
    public abstract TableColumns Read(IReadOnlyList<int> columns, List<string> warnings);

    /// <summary>An error in a cell.</summary>
    public InputException Error(int line, int column, string cause) =>
        new($"column {Spelling.Quote(Headers[column])} {cause}", new(FileName, line, column + 1));

    /// <summary>An error in a row, or without a line in the whole table.</summary>
    public InputException Error(string cause, int line = 0) => new(cause, Place(line));

    protected SourceLocation Place(int line) => new(FileName, line);

    protected void CheckSize(long rows, int columns)
    {
        if (rows * Math.Max(columns, 1) > MostValues)
            throw Error($"the model uses more than the limit of {MostValues} numbers from this table");
    }
}
