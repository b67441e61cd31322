using CompositeOpt.Formats.Tables;

namespace CompositeOpt.Formats.Labelled;

/// <summary>A table that holds a set or a parameter, and how it is to be read.</summary>
/// <param name="Path">The file.</param>
/// <param name="Warnings">Receives the doubts that reading it raises.</param>
internal sealed record DataFile(string Path, List<string> Warnings)
{
    /// <inheritdoc cref="TableOptions.Sheet"/>
    public string? Sheet { get; init; }

    /// <inheritdoc cref="TableOptions.DecimalMark"/>
    public char? DecimalMark { get; init; }

    /// <summary>The value of an entry that has no row, or an empty cell; null if that is an error.</summary>
    public double? Default { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>How to read it, given the headers that it should have.</summary>
    public TableOptions Options(IEnumerable<string> headers) => new(headers.Select(Table.Loosely).ToHashSet())
    {
        Sheet = Sheet,
        DecimalMark = DecimalMark,
        AllowsBlanks = Default is not null,
        HoldsScenarios = false,
        Cancellation = Cancellation,
    };

    public Table Open(IEnumerable<string> headers) => Table.Open(Path, Options(headers));
}

/// <summary>The name of a column, and the place in a model file that gives it, if any.</summary>
internal sealed record ColumnName(string Text, SourceLocation? Place = null)
{
    public int In(Table table) => table.Find(Text, Place);
}
