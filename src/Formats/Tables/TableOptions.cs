namespace CompositeOpt.Formats.Tables;

/// <summary>How a table is to be read.</summary>
/// <param name="LikelyHeaders">Names that the model may mean as columns, in <see cref="Table.Loosely"/> form.</param>
internal sealed record TableOptions(IReadOnlySet<string> LikelyHeaders)
{
    /// <summary>The sheet of a workbook; null for the one that has the model's columns.</summary>
    public string? Sheet { get; init; }

    /// <summary>The decimal mark; null to tell it from the numbers.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>Stops the reading.</summary>
    public CancellationToken Cancellation { get; init; }
}
