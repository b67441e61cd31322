namespace CompositeOpt;

/// <summary>How a solve ended.</summary>
public enum SolveStatus
{
    /// <summary>The problem is convex, and a valid bound closes the gap.</summary>
    Optimal,

    /// <summary>The point is feasible and stationary, within the tolerances.</summary>
    Stationary,

    /// <summary>It is proved that no point meets the constraints.</summary>
    Infeasible,

    /// <summary>The violation cannot be lowered from this point, though a feasible point may exist elsewhere.</summary>
    LocallyInfeasible,

    /// <summary>The objective improves without end over feasible points.</summary>
    Unbounded,

    /// <summary>A limit was reached, or the method stalled short of its tolerances.</summary>
    Limit,

    /// <summary>The caller stopped the solve.</summary>
    Cancelled,

    /// <summary>An error ended the solve.</summary>
    Failed,
}

internal static class SolveStatuses
{
    public static bool IsSolved(this SolveStatus status) => status is SolveStatus.Optimal or SolveStatus.Stationary;
}
