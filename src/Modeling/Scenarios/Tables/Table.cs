using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Scenarios.Tables;

/// <summary>What a model says about its table.</summary>
/// <param name="LikelyHeaders">Names that the model may mean as columns, in their <see cref="Table.Loosely"/> form.</param>
internal sealed record TableOptions(IReadOnlySet<string> LikelyHeaders)
{
    /// <summary>The sheet of a workbook; null for the first that has the model's columns.</summary>
    public string? Sheet { get; init; }

    /// <summary>The decimal mark; null to tell it from the numbers.</summary>
    public char? DecimalMark { get; init; }
}

/// <summary>The numbers in some of a table's columns, and the line or row that each came from.</summary>
internal sealed record TableColumns(double[][] Values, int[] Lines);

/// <summary>A file of rows under a header. Only the columns that are asked for have to hold numbers.</summary>
internal abstract class Table(string fileName)
{
    /// <summary>The most bytes that a table's file may hold, once unzipped.</summary>
    public const int MostBytes = 2_000_000_000;

    public string FileName { get; } = fileName;

    public abstract IReadOnlyList<string> Headers { get; }

    /// <summary>Opens a file in the format that its content shows.</summary>
    public static Table Open(string path, TableOptions options) => new DelimitedTable(TextFile.ReadAllBytes(path, MostBytes), path, options);

    /// <summary>A header without what may differ between it and a name: letter case and the spaces around it.</summary>
    public static string Loosely(string header) => header.Trim().ToUpperInvariant();

    /// <summary>Reads the given columns of every row. A cell without a finite number is an error.</summary>
    public abstract TableColumns Read(IReadOnlyList<int> columns, List<string> warnings);

    /// <summary>An error in a cell.</summary>
    public InputException Error(int line, int column, string cause) =>
        new($"column {Spelling.Quote(Headers[column])} {cause}", new(FileName, line, column + 1));
}
