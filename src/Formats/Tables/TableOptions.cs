namespace CompositeOpt.Formats.Tables;

/// <summary>How a table is to be read.</summary>
/// <param name="LikelyHeaders">Names that the model may mean as columns, in <see cref="Table.Loosely"/> form.</param>
internal sealed record TableOptions(IReadOnlySet<string> LikelyHeaders)
{
    /// <summary>The sheet of a workbook; null for the one that has the model's columns.</summary>
    public string? Sheet { get; init; }

    /// <summary>The decimal mark; null to tell it from the numbers.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>Whether an empty cell is read as NaN, for the caller to fill, and not refused.</summary>
    public bool AllowsBlanks { get; init; }

    /// <summary>Whether its numbers are taken by position, so that it needs no header.</summary>
    public bool IsByPosition { get; init; }

    /// <summary>Whether it is the table of scenarios, and not that of a set or a parameter.</summary>
    public bool HoldsScenarios { get; init; } = true;

    /// <summary>Where a model file says how to read it, for a message.</summary>
    public string Section => HoldsScenarios ? "under 'scenarios'" : "beside its 'file'";

    /// <summary>The most bytes that the file may hold, once unzipped, so that an int can count its lines.</summary>
    public int MostBytes { get; init; } = 2_000_000_000;

    /// <summary>The most that a workbook's parts may hold. It is less, since their texts are kept in memory.</summary>
    public int MostWorkbookBytes { get; init; } = 1_000_000_000;

    /// <summary>The most numbers that may be loaded, which take 4 GB.</summary>
    public int MostValues { get; init; } = 500_000_000;

    /// <summary>Stops the reading.</summary>
    public CancellationToken Cancellation { get; init; }
}
