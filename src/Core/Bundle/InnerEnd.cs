namespace CompositeOpt.Core.Bundle;

/// <summary>Why an inner loop ended.</summary>
internal enum InnerEnd
{
    /// <summary>The centre is feasible, and a lower bound is within the tolerance of it.</summary>
    Certified,

    /// <summary>The centre is stationary for the penalised approximation.</summary>
    Stationary,

    /// <summary>No step makes progress, though the residual is not small.</summary>
    Stalled,

    /// <summary>The centre has moved too far for the scaling.</summary>
    Diverging,

    /// <summary>The centre is feasible, and its objective is −∞.</summary>
    Unbounded,

    IterationLimit,
}

/// <summary>What the stopping test makes of a trial.</summary>
/// <param name="End">How the inner loop ends; null if it goes on.</param>
/// <param name="IsTrialVoid">Whether t has changed, so that the master problem must be solved again.</param>
internal sealed record Ruling(InnerEnd? End, bool IsTrialVoid = false)
{
    public static readonly Ruling TakeStep = new(End: null), SolveAgain = new(End: null, IsTrialVoid: true);
}
