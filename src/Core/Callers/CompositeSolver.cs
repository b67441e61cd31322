using CompositeOpt.Core.Callers;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Sets;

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
    /// The Lagrange multipliers of the linear constraints, then the inequalities, then the equalities; null if none were found.
    /// That of a linear constraint is positive on its upper side.
    /// </summary>
    public IReadOnlyList<double>? Multipliers { get; init; }

    /// <summary>With several starts, the distinct outcomes that they reached, the best first.</summary>
    public IReadOnlyList<StartOutcome> Starts { get; init; } = [];
}

/// <summary>Solves problems that are given by oracles, in the calling process.</summary>
public static class CompositeSolver
{
    /// <summary>Solves a problem. The oracles are called one at a time. Cancellation returns the best point so far.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <param name="progress">Told of each iteration.</param>
    /// <param name="cancellation">Stops the solve.</param>
    /// <exception cref="InputException">
    /// The problem or the options are malformed, or a function is undefined at the start.
    /// </exception>
    public static async Task<Solution> SolveAsync(
        CompositeProblem problem, SolverOptions? options = null, IProgress<Iteration>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new SolverOptions();
        options.Validate();
        var hooks = new SolveHooks { OnIteration = progress is null ? null : progress.Report };
        var outcome = await Task.Run(() => RunAsync(problem, options, hooks, cancellation), CancellationToken.None)
            .ConfigureAwait(false);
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
            Multipliers = outcome.RowMultipliers is { } rows ? [.. outcome.Multipliers!.Region, .. rows[1..]] : null,
            Starts = outcome.Starts,
        };
    }

    /// <summary>
    /// Solves the caller's own sequence of global approximations, each from where the one before it ended: Algorithm 1. The
    /// tolerance falls tenfold from one to the next, down to that of the options for the last. Each answer is about its own
    /// problem.
    /// </summary>
    /// <param name="approximations">The problems, in the same variables. Only the first one's start is used.</param>
    /// <param name="options">The settings, or null for the defaults. Limits apply to each problem by itself.</param>
    /// <param name="progress">Told of each iteration.</param>
    /// <param name="cancellation">Stops the solve under way, which is then the last to be returned.</param>
    /// <exception cref="InputException">
    /// A problem or the options are malformed, or a function is undefined at a start.
    /// </exception>
    public static async Task<IReadOnlyList<Solution>> SolveSequenceAsync(
        IReadOnlyList<CompositeProblem> approximations,
        SolverOptions? options = null,
        IProgress<Iteration>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(approximations);
        options ??= new SolverOptions();
        options.Validate();
        if (approximations.DistinctBy(problem => problem.Start.Count).Count() != 1)
            throw new InputException("a sequence needs at least one problem, and all must have the same number of variables");

        List<Solution> solutions = [];
        var start = approximations[0].Start;
        foreach (var (index, problem) in approximations.Index())
        {
            var tolerance = Math.Max(
                options.Tolerance, Math.Min(options.Tolerance * Math.Pow(10, approximations.Count - 1 - index), 1e-2));
            var settings = options with { Tolerance = tolerance, Starts = index == 0 ? options.Starts : 1 };
            solutions.Add(
                await SolveAsync(problem with { Start = start }, settings, progress, cancellation).ConfigureAwait(false));
            if (solutions[^1].Status == SolveStatus.Cancelled)
                break;
            start = solutions[^1].Status == SolveStatus.Unbounded ? start : solutions[^1].Point;
        }

        return solutions;
    }

    internal static async Task<Outcome> RunAsync(
        CompositeProblem problem, SolverOptions options, SolveHooks hooks, CancellationToken cancellation)
    {
        var (oracle, sets) = (new CallerOracle(problem), CallerShape.Sets(problem).ToLookup(set => double.IsFinite(set.Weight)));
        ICompositeOracle penalised = sets[true].Any()
            ? new ProximalDistance(oracle, [.. sets[true]], oracle.Shape.Start)
            : oracle;
        using var span = Solver.StartSpan();
        return await new Multistart(() => penalised, [.. sets[false].Select(hard => hard.Set)], options, hooks)
            .RunAsync(workers: 1, span, cancellation);
    }
}
