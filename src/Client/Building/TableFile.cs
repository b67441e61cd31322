using CompositeOpt.Formats.Labelled;

namespace CompositeOpt;

/// <summary>A table in any format that a model file can name, and how to read it. A path converts to one.</summary>
/// <param name="Path">The file. A relative path starts at the working folder.</param>
public sealed record TableFile(string Path)
{
    /// <summary>The sheet of a workbook; null for the one that has the columns.</summary>
    public string? Sheet { get; init; }

    /// <summary>The decimal mark, a point or a comma; null to tell it from the numbers.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The value of an entry that has no row, or an empty cell; null if that is an error.</summary>
    public double? Default { get; init; }

    /// <summary>For scenarios, the column of their weights; null if they are equally likely.</summary>
    public string? Weight { get; init; }

    /// <summary>Stops the reading, with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>A file that needs no settings.</summary>
    public static implicit operator TableFile(string path) => new(path);

    internal DataFile ToData(List<string> warnings)
    {
        if (DecimalMark is not (null or '.' or ','))
            throw new InputException("the decimal mark must be a point or a comma");
        if (Default is double.NaN)
            throw new InputException("the default must be a number");
        return new(Path, warnings)
        {
            Sheet = Sheet,
            DecimalMark = DecimalMark,
            Default = Default,
            Cancellation = CancellationToken,
        };
    }
}
