using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// The outer loop: de Oliveira and Royset, Algorithm 1. It solves a sequence of approximating problems, each from where the last
/// one ended, and gives a verdict only on the actual problem.
/// </summary>
/// <remarks>What follows an inner loop gives the verdict that ends the solve, or null once it has prepared the next.</remarks>
internal sealed class GlobalApproximationMethod
{
    private const double SmallestSmoothing = 1e-14;

    private readonly ICompositeOracle oracle;
    private readonly SolverOptions options;
    private readonly SolverState state;
    private readonly Schedule schedule;
    private readonly CompositeDcMethod? dc;
    private readonly SaddleEscape saddle;

    public GlobalApproximationMethod(ICompositeOracle oracle, SolverOptions options, SolveHooks hooks, SolverState state)
    {
        (this.oracle, this.options, this.state) = (oracle, options, state);
        schedule = new Schedule(Shape, options);
        Inner = new CompositeBundleMethod(oracle, options, hooks, state);
        dc = Shape.IsDc ? new CompositeDcMethod(oracle, Inner, hooks, state) : null;
        Stages = new Stages(oracle, schedule, Inner, options, state);
        saddle = new SaddleEscape(oracle, Inner.Stopping, options, state);
    }

    public CompositeBundleMethod Inner { get; }

    public Stages Stages { get; }

    private ProblemShape Shape => oracle.Shape;

    private bool IsFeasible => !(Shape.LargestViolation(Shape.RowValues(state.Centre)) > options.FeasibilityTolerance);

    private Divergence Divergence => new(Shape, schedule, Stages, Inner, state);

    private InfeasibleEnd InfeasibleEnd => new(oracle, Stages, saddle, Inner, options, state);

    public async Task<Verdict> RunAsync(CancellationToken cancellation)
    {
        while (true)
        {
            var approximation = state.Stage.Approximation;
            using var span = SolverTelemetry.StartOuterIteration(
                state.Counts.Outer, state.Penalty, approximation.Smoothing, approximation.Scenarios);
            var end = await (dc?.RunAsync(cancellation) ?? Inner.RunAsync(cancellation));
            var verdict = end switch
            {
                InnerEnd.IterationLimit => Verdict.Of(Interruption.IterationLimit, options),
                InnerEnd.Unbounded when approximation.IsWhole(Shape) =>
                    new Verdict(SolveStatus.Unbounded, "The objective has no least value at this feasible point."),
                InnerEnd.Unbounded => await Stages.TakeWholeSampleAsync(cancellation),
                InnerEnd.Diverging => await Divergence.RecoverAsync(cancellation),
                _ when !state.Stage.IsLast => await Stages.RefineAsync(cancellation),
                _ when !IsFeasible => await InfeasibleEnd.ResolveAsync(end, cancellation),
                _ => await ConcludeAsync(end, cancellation),
            };
            if (verdict is not null)
                return verdict;
            state.Counts = state.Counts with { Outer = state.Counts.Outer + 1 };
        }
    }

    /// <summary>Accepts the end of a last stage, unless it is a saddle at the start or the smoothing still shows.</summary>
    private async Task<Verdict?> ConcludeAsync(InnerEnd end, CancellationToken cancellation)
    {
        var hasMoved = state.Counts.Serious > 0 || state.Restarts > 0;
        if (end == InnerEnd.Stationary && !hasMoved && await saddle.FindLowerNeighbourAsync(cancellation) is { } lower)
            return await Stages.RestartAsync(lower, cancellation);

        var smoothing = state.Stage.Approximation.Smoothing;
        if (smoothing == 0 || await AgreesWithActualAsync(cancellation))
            return VerdictOn(end);
        return smoothing > SmallestSmoothing
            ? await Stages.RefineAsync(cancellation)
            : new Verdict(SolveStatus.Limit, "The smoothed problem still differs from the actual one at the finest smoothing.");
    }

    /// <summary>Whether the centre is feasible without smoothing, and smoothing moves the Lagrangian there but little.</summary>
    private async Task<bool> AgreesWithActualAsync(CancellationToken cancellation)
    {
        state.Evaluations++;
        var smoothed = Shape.RowValues(state.Centre);
        var actual = Shape.RowValues(await oracle.EvaluateAsync(state.Centre.Point, Approximation.Actual(Shape), cancellation));
        var accuracy = options.Tolerance * Inner.Stopping.Scale(actual[0]);
        var multipliers = Inner.LastTrial!.Multipliers.Rows;
        var error = multipliers.Select((multiplier, row) => Math.Abs(multiplier * (actual[row] - smoothed[row]))).Sum();
        return error <= accuracy && Shape.LargestViolation(actual) <= options.FeasibilityTolerance;
    }

    private Verdict VerdictOn(InnerEnd end)
    {
        var objective = Shape.RowValues(state.Centre)[0];
        var gap = Math.Abs(objective - state.LowerBound) / Inner.Stopping.Scale(objective);
        var residual = Inner.Stopping.Stationarity(Inner.LastTrial!);
        var sought = Inner.Stopping.ResidualTolerance;
        return end switch
        {
            InnerEnd.Certified => new Verdict(SolveStatus.Optimal,
                "The problem is convex, and the relative gap to a proved bound is "
                + Invariant($"{gap:0.0e0}, within {options.Tolerance:0.#e0}.")),
            InnerEnd.Stationary => new Verdict(SolveStatus.Stationary,
                Invariant($"No step promises a relative gain above {schedule.LastTolerance:0.#e0}, ")
                + Invariant($"and the stationarity residual is {residual:0.0e0}, within {sought:0.#e0}.")),
            _ => new Verdict(SolveStatus.Limit,
                Invariant($"No step makes progress, though the stationarity residual is {residual:0.0e0}, above {sought:0.#e0}. ")
                + "A function may be undefined or not differentiable next to this point."),
        };
    }
}
