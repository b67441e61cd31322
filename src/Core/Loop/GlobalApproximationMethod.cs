using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// The outer loop: de Oliveira and Royset, Algorithm 1. It solves a sequence of approximating problems, each from where
/// the last one ended, until the answer to the last passes its <see cref="Examination"/>.
/// </summary>
internal sealed class GlobalApproximationMethod
{
    private readonly CountedOracle oracle;
    private readonly SolverOptions options;
    private readonly SolveHooks hooks;
    private readonly CompositeDcMethod? dc;
    private readonly Divergence divergence;
    private readonly Examination examination;

    public GlobalApproximationMethod(CountedOracle oracle, SolverOptions options, SolveHooks hooks, SolverState from)
    {
        this.oracle = oracle;
        this.options = options;
        this.hooks = hooks;
        ICompositeOracle edged = options.Uses(Devices.SteepEdges) ? new SteepEdgeOracle(oracle) : oracle;
        var extended = new RegularisedOracle(edged);
        Inner = new CompositeBundleMethod(extended, options, from.Inner, from.Metric, ReportAsync);
        dc = Shape.IsDc ? new CompositeDcMethod(extended, Inner, from.Dc, hooks.OnDcStep) : null;
        Transitions = new Transitions(extended, Inner, options, from.Setbacks);
        divergence = new Divergence(Shape, Transitions, Inner, options);
        examination = new Examination(extended, Transitions, Inner, options);
    }

    public CompositeBundleMethod Inner { get; }

    public Transitions Transitions { get; }

    private ProblemShape Shape => oracle.Shape;

    private BundleState State => Inner.State;

    private bool IsWhole => State.Approximation.IsWhole(Shape);

    public async Task<Verdict> RunAsync(CancellationToken cancellation)
    {
        while (true)
        {
            var approximation = State.Approximation;
            using var span = SolverTelemetry.StartOuterIteration(
                State.Counts.Outer, State.Penalty.Value, approximation.Smoothing, approximation.Scenarios);

            // Line 3.
            var end = await (dc?.RunAsync(cancellation) ?? Inner.RunAsync(cancellation));

            // The data of the next iteration, unless there is a verdict.
            var verdict = await AdvanceAsync(end, cancellation);
            if (verdict is not null)
                return verdict;
            Inner.CountOuterIteration();
        }
    }

    private async Task<Verdict?> AdvanceAsync(InnerEnd end, CancellationToken cancellation) => end switch
    {
        InnerEnd.IterationLimit => Verdict.Of(Interruption.IterationLimit, options),
        InnerEnd.Diverging or InnerEnd.ObjectiveShrunk => await divergence.RecoverAsync(cancellation),
        InnerEnd.Unbounded when !IsWhole => await Transitions.TakeWholeSampleAsync(cancellation),
        InnerEnd.Unbounded => examination.OfUnbounded(),
        _ when !State.Subproblem.IsLast => await Transitions.RefineAsync(cancellation),
        _ => await examination.ConcludeAsync(end, cancellation),
    };

    private async Task ReportAsync(Trial trial, Iteration iteration)
    {
        hooks.OnIteration?.Invoke(iteration);
        if (hooks.OnStep is { } onStep)
            await onStep(trial, iteration.Step, State);
        if (hooks.OnCheckpoint is { } onCheckpoint)
            await onCheckpoint(WriteCheckpoint);
    }

    private byte[] WriteCheckpoint() =>
        Checkpoint.Write(new SolverState(State, Inner.Metric, dc?.Progress, Transitions.Setbacks, oracle.Evaluations));
}
