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
        if (cause == Interruption.IterationLimit)
            return Of(cause, options, " was reached.");
        const string Unknown = ". The objective is undefined at this point, or there was no time to evaluate it.";
        return Of(cause, options, hasValue ? ". This is the best point so far." : Unknown);
    }

    public static Verdict Optimal(double gap, SolverOptions options)
    {
        var measured = Invariant($"{gap:0.0e0}, within {options.Tolerance:0.#e0}");
        var message = $"The problem is convex, and the relative gap to a proved bound is {measured}.";
        return new(SolveStatus.Optimal, message);
    }

    public static Verdict Infeasible(double violation)
    {
        const string Proved = "The constraints are convex, and their cuts prove that no point meets them";
        return new(SolveStatus.Infeasible, Invariant($"{Proved}; the violation here is {violation:G6}."));
    }

    public static Verdict BeforeAnyPoint(Interruption cause, SolverOptions options) =>
        Of(cause, options, " before any point was evaluated.");

    private static Verdict Of(Interruption cause, SolverOptions options, string ending)
    {
        var opening = cause switch
        {
            Interruption.Cancellation => "The solve was cancelled",
            Interruption.TimeLimit => Invariant($"The time limit of {options.TimeLimit?.TotalSeconds} s was reached"),
            Interruption.IterationLimit => $"The limit of {options.IterationLimit} iterations",
            _ => throw new ArgumentOutOfRangeException(nameof(cause)),
        };
        var status = cause == Interruption.Cancellation ? SolveStatus.Cancelled : SolveStatus.Limit;
        return new Verdict(status, opening + ending, cause);
    }
}
