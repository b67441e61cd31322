using CompositeOpt.Core.Callers;
using CompositeOpt.Core.Drivers;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Sets;

namespace CompositeOpt;

/// <summary>Solves problems that are given by oracles, in the calling process.</summary>
public static class CompositeSolver
{
    /// <summary>An earlier problem of a sequence is solved at least so well, to be of use as a start.</summary>
    private const double LoosestTolerance = 1e-2;

    private const string BadSequence =
        "a sequence needs at least one problem, and all must have the same number of variables";

    /// <summary>
    /// Solves a problem. The oracles are called one at a time. Cancellation returns the best point so far.
    /// </summary>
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
    /// Solves the caller's own sequence of global approximations, each from where the one before it ended: Algorithm 1.
    /// The tolerance falls tenfold from one to the next, down to that of the options for the last. Each answer is about
    /// its own problem.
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
            throw new InputException(BadSequence);

        List<Solution> solutions = [];
        var start = approximations[0].Start;
        foreach (var (index, problem) in approximations.Index())
        {
            var loosened = options.Tolerance * Math.Pow(10, approximations.Count - 1 - index);
            var tolerance = Math.Max(options.Tolerance, Math.Min(loosened, LoosestTolerance));
            var settings = options with { Tolerance = tolerance, Starts = index == 0 ? options.Starts : 1 };
            var continued = problem with { Start = start };
            var solution = await SolveAsync(continued, settings, progress, cancellation).ConfigureAwait(false);
            solutions.Add(solution);
            if (solution.Status == SolveStatus.Cancelled)
                break;
            if (solution.Status != SolveStatus.Unbounded)
                start = solution.Point;
        }

        return solutions;
    }

    internal static async Task<Outcome> RunAsync(
        CompositeProblem problem, SolverOptions options, SolveHooks hooks, CancellationToken cancellation)
    {
        var oracle = new CallerOracle(problem);
        var sets = CallerShape.Sets(problem);
        var soft = Array.FindAll(sets, penalty => double.IsFinite(penalty.Weight));
        PlacedSet[] hard = [.. sets.Where(penalty => double.IsInfinity(penalty.Weight)).Select(penalty => penalty.Set)];
        ICompositeOracle penalised = soft.Length > 0 ? new ProximalDistance(oracle, soft, oracle.Shape.Start) : oracle;
        using var span = Solver.StartSpan();
        using var deadline = new Deadline(cancellation);
        deadline.StartClock(options.TimeLimit);
        return await new Multistart(() => penalised, hard, options, hooks).RunAsync(workers: 1, span, deadline);
    }
}
