using CompositeOpt.Core.Callers;
using CompositeOpt.Core.Loop;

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
}

/// <summary>Solves problems that are given by oracles, in the calling process.</summary>
public static class CompositeSolver
{
    /// <summary>Solves a problem. The oracles are called one at a time. Cancellation returns the best point so far.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <param name="progress">Told of each iteration.</param>
    /// <param name="cancellation">Stops the solve.</param>
    /// <exception cref="InputException">The problem or the options are malformed, or a function is undefined at the start.</exception>
    public static async Task<Solution> SolveAsync(
        CompositeProblem problem, SolverOptions? options = null, IProgress<Iteration>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new SolverOptions();
        options.Validate();
        var solver = new Solver(new CallerOracle(problem), options, new SolveHooks { OnIteration = progress is null ? null : progress.Report });
        using var span = Solver.StartSpan();
        var outcome = await Task.Run(() => solver.RunAsync(span, cancellation), CancellationToken.None).ConfigureAwait(false);
        return new Solution
        {
            Status = outcome.Status,
            Message = outcome.Message,
            Point = outcome.Point,
            Objective = outcome.RowValues[0],
            Violation = outcome.Violation,
            Stationarity = outcome.Stationarity,
            LowerBound = outcome.LowerBound,
            Iterations = outcome.Counts,
        };
    }
}
