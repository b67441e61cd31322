using System.Diagnostics;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// Counts each step, keeps the best feasible centre, and gives the iteration's record to an observer.
/// </summary>
internal sealed class StepRecorder(
    ProblemShape shape, SolverOptions options, BundleState state, Func<Trial, Iteration, Task> observer)
{
    private readonly long startedAt = Stopwatch.GetTimestamp();

    /// <param name="span">The iteration's span.</param>
    /// <param name="trial">The trial that was judged.</param>
    /// <param name="step">What became of it.</param>
    /// <param name="proximity">The t of its master problem, which the step may since have changed.</param>
    public Task RecordAsync(Activity? span, Trial trial, StepKind step, double proximity)
    {
        var rows = shape.RowValues(state.Centre);
        state.Counts = state.Counts.After(step);
        if (IsBestSoFar(rows))
            state.Incumbent = state.Centre;

        var iteration = new Iteration
        {
            Number = state.Counts.Inner(),
            Outer = state.Counts.Outer,
            Step = step,
            Objective = rows[0],
            Violation = shape.LargestViolation(rows),
            PredictedDecrease = trial.PredictedDecrease,
            Proximity = proximity,
            Penalty = state.Penalty.Value,
            Smoothing = state.Approximation.Smoothing,
            Scenarios = state.Approximation.Scenarios / state.Approximation.Thinning,
            Seconds = Stopwatch.GetElapsedTime(startedAt).TotalSeconds,
        };
        SolverTelemetry.Record(span, iteration);
        return observer(trial, iteration);
    }

    private bool IsBestSoFar(double[] rows) =>
        state.Approximation.IsActual(shape)
        && shape.LargestViolation(rows, state.Centre.Point) <= options.FeasibilityTolerance
        && (state.Incumbent is null || rows[0] < shape.RowValues(state.Incumbent)[0]);
}
