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
    /// <summary>The stationarity residual that the checker measured, if the verdict rests on one.</summary>
    public double? Residual { get; init; }

    /// <param name="cause">What stopped the solve.</param>
    /// <param name="options">The limits.</param>
    /// <param name="hasValue">Whether the objective is known, and a number, at the point that is returned.</param>
    public static Verdict Of(Interruption cause, SolverOptions options, bool hasValue = true)
    {
        var point = hasValue ? "This is the best point so far." : "No point has a known objective yet.";
        var message = cause switch
        {
            Interruption.Cancellation => $"The solve was cancelled. {point}",
            Interruption.TimeLimit => Invariant($"The time limit of {options.TimeLimit?.TotalSeconds} s was reached. {point}"),
            Interruption.IterationLimit => $"The limit of {options.IterationLimit} iterations was reached.",
            _ => throw new ArgumentOutOfRangeException(nameof(cause)),
        };
        return new(cause == Interruption.Cancellation ? SolveStatus.Cancelled : SolveStatus.Limit, message, cause);
    }
}
