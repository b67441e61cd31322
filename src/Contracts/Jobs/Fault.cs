namespace CompositeOpt.Contracts.Jobs;

/// <summary>
/// An error that trying again would not mend. It travels as data, so that every exception from a grain call can be
/// taken for a failure of the cluster, and the call repeated.
/// </summary>
[GenerateSerializer, Immutable, Alias("compositeopt.fault")]
internal sealed record Fault
{
    [Id(0)]
    public required string Cause { get; init; }

    /// <summary>Whether it lies in the user's input.</summary>
    [Id(1)]
    public bool IsInput { get; init; }

    [Id(2)]
    public string? File { get; init; }

    [Id(3)]
    public int Line { get; init; }

    [Id(4)]
    public int Column { get; init; }

    public static Fault Of(Exception error) => error is InputException input
        ? new Fault
        {
            Cause = input.Cause,
            IsInput = true,
            File = input.Location?.File,
            Line = input.Location?.Line ?? 0,
            Column = input.Location?.Column ?? 0,
        }
        : new Fault { Cause = error.Message };

    public Exception ToException() => IsInput
        ? new InputException(Cause, File is null ? null : new SourceLocation(File, Line, Column))
        : new InvalidOperationException(Cause);
}
