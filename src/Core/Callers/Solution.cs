namespace CompositeOpt;

/// <summary>The answer to a <see cref="CompositeProblem"/>.</summary>
public sealed record Solution
{
    /// <summary>How the solve ended.</summary>
    public required SolveStatus Status { get; init; }

    /// <summary>Why it ended, with the quantity measured and the tolerance that it met or missed.</summary>
    public required string Message { get; init; }

    /// <summary>The best point found.</summary>
    public required IReadOnlyList<double> Point { get; init; }

    /// <summary>The objective there.</summary>
    public required double Objective { get; init; }

    /// <summary>The largest absolute violation of a constraint there.</summary>
    public required double Violation { get; init; }

    /// <summary>A scaled bound on the residual of the optimality condition; NaN if none was found.</summary>
    public required double Stationarity { get; init; }

    /// <summary>For a convex problem, a proved bound on the optimum.</summary>
    public double? LowerBound { get; init; }

    /// <summary>The number of iterations of each kind.</summary>
    public required IterationCounts Iterations { get; init; }

    /// <summary>
    /// The Lagrange multipliers of the linear constraints, then the inequalities, then the equalities; null if none
    /// were found. That of a linear constraint is positive on its upper side.
    /// </summary>
    public IReadOnlyList<double>? Multipliers { get; init; }

    /// <summary>With several starts, the distinct outcomes that they reached, the best first.</summary>
    public IReadOnlyList<StartOutcome> Starts { get; init; } = [];
}
