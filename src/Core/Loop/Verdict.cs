using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>What stopped a solve that had not ended by itself.</summary>
internal enum Interruption
{
    None,
    Cancellation,
    TimeLimit,
    IterationLimit,
}

/// <summary>A status, and the reason for it in a sentence.</summary>
internal sealed record Verdict(SolveStatus Status, string Message, Interruption Interruption = Interruption.None)
{
    public static Verdict Of(Interruption cause, SolverOptions options) => cause switch
    {
        Interruption.Cancellation => new(SolveStatus.Cancelled, "The solve was cancelled. This is the best point so far.", cause),
        Interruption.TimeLimit => new(
            SolveStatus.Limit,
            Invariant($"The time limit of {options.TimeLimit?.TotalSeconds} s was reached. This is the best point so far."),
            cause),
        Interruption.IterationLimit =>
            new(SolveStatus.Limit, $"The limit of {options.IterationLimit} iterations was reached.", cause),
        _ => throw new ArgumentOutOfRangeException(nameof(cause)),
    };
}
