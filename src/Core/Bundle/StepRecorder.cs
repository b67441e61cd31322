using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;

namespace CompositeOpt.Core.Bundle;

/// <summary>Counts each step, keeps the best feasible centre, and gives the iteration's record to those who follow it.</summary>
internal sealed class StepRecorder(ProblemShape shape, SolverOptions options, SolveHooks hooks, SolverState state)
{
    private readonly long startedAt = Stopwatch.GetTimestamp();

    /// <param name="span">The iteration's span.</param>
    /// <param name="trial">The trial that was judged.</param>
    /// <param name="step">What became of it.</param>
    /// <param name="proximity">The t of its master problem, which the step may since have changed.</param>
    public async Task RecordAsync(Activity? span, Trial trial, StepKind step, double proximity)
    {
        var (rows, approximation) = (shape.RowValues(state.Centre), state.Stage.Approximation);
        state.Counts = state.Counts.After(step);
        if (IsBestSoFar(rows))
            state.Incumbent = state.Centre;

        var iteration = new Iteration
        {
            Number = state.InnerIterations(),
            Outer = state.Counts.Outer,
            Step = step,
            Objective = rows[0],
            Violation = shape.LargestViolation(rows),
            PredictedDecrease = trial.PredictedDecrease,
            Proximity = proximity,
            Penalty = state.Penalty,
            Smoothing = approximation.Smoothing,
            Scenarios = approximation.Scenarios / approximation.Thinning,
            Seconds = Stopwatch.GetElapsedTime(startedAt).TotalSeconds,
        };
        SolverTelemetry.Record(span, iteration);
        hooks.OnIteration?.Invoke(iteration);
        await (hooks.OnStep?.Invoke(trial, step, state) ?? Task.CompletedTask);
        await (hooks.OnCheckpoint?.Invoke(() => Checkpoint.Write(state)) ?? Task.CompletedTask);
    }

    private bool IsBestSoFar(double[] rows) =>
        state.Stage.Approximation.IsActual(shape)
        && shape.LargestViolation(rows, state.Centre.Point) <= options.FeasibilityTolerance
        && (state.Incumbent is null || rows[0] < shape.RowValues(state.Incumbent)[0]);
}
