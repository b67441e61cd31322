using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace CompositeOpt.Core.Telemetry;

/// <summary>The solver's spans and metrics. Without a listener each is one test of a flag.</summary>
internal static class SolverTelemetry
{
    public const string Name = "CompositeOpt";

    public static readonly ActivitySource Source = new(Name);
    public static readonly Meter Meter = new(Name);

    private static readonly Counter<long> Steps =
        Meter.CreateCounter<long>("compositeopt.steps", "{step}", "Inner iterations, by kind of step.");

    private static readonly Counter<long> OracleCalls =
        Meter.CreateCounter<long>("compositeopt.oracle.calls", "{call}", "Queries answered by scenario blocks.");

    private static readonly Counter<long> ScenarioEvaluations =
        Meter.CreateCounter<long>("compositeopt.scenario.evaluations", "{scenario}", "Scenarios put through a kernel.");

    private static readonly Histogram<double> MasterDuration =
        Meter.CreateHistogram<double>("compositeopt.master.duration", "s", "Time to solve one master problem.");

    public static Activity? StartOuterIteration(int number, double penalty, double smoothing, long scenarios) =>
        Source.StartActivity("outer iteration")
            ?.SetTag("compositeopt.outer", number)
            .SetTag("compositeopt.rho", penalty)
            .SetTag("compositeopt.eta", smoothing)
            .SetTag("compositeopt.scenarios", scenarios);

    public static void Record(Activity? span, Iteration iteration)
    {
        if (span is null && !Steps.Enabled)
            return;

        var kind = iteration.Step.ToString().ToLowerInvariant();
        Steps.Add(1, new KeyValuePair<string, object?>("compositeopt.step", kind));
        span?.SetTag("compositeopt.iteration", iteration.Number)
            .SetTag("compositeopt.step", kind)
            .SetTag("compositeopt.v", iteration.PredictedDecrease)
            .SetTag("compositeopt.t", iteration.Proximity)
            .SetTag("compositeopt.rho", iteration.Penalty)
            .SetTag("compositeopt.eta", iteration.Smoothing);
    }

    public static void RecordEnd(Activity? span, SolveStatus status, long scenarios) =>
        span?.SetTag("compositeopt.status", status.ToString()).SetTag("compositeopt.scenarios", scenarios);

    public static void RecordMaster(long startedAt)
    {
        if (MasterDuration.Enabled)
            MasterDuration.Record(Stopwatch.GetElapsedTime(startedAt).TotalSeconds);
    }

    public static void CountOracleCall(long scenariosEvaluated)
    {
        if (OracleCalls.Enabled)
            OracleCalls.Add(1);
        if (ScenarioEvaluations.Enabled)
            ScenarioEvaluations.Add(scenariosEvaluated);
    }
}
