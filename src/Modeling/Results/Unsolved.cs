using System.Diagnostics;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Modeling.Results;

/// <summary>The results of solves that have no point to show.</summary>
internal static class Unsolved
{
    public static SolveResult After(Exception error, Model? model) => error is OperationCanceledException
        ? Because(SolveStatus.Cancelled, "The solve was cancelled before any point was evaluated.", model)
        : Because(SolveStatus.Failed, error.Message, model);

    public static SolveResult Because(SolveStatus status, string message, Model? model) => new()
    {
        Status = status,
        Message = message,
        Objective = double.NaN,
        Maximize = model?.Maximize ?? false,
        Variables = [],
        Violation = double.NaN,
        Stationarity = double.NaN,
        Scenarios = model?.Scenarios?.Count ?? 0,
        Iterations = new IterationCounts(0, 0, 0, 0),
        Seconds = new Timing(0, 0, 0),
    };
}

/// <summary>Adds a caller's own time to a result.</summary>
internal static class Elapsed
{
    /// <summary>
    /// The result, with a total that runs from the timestamp until now. <paramref name="loading"/> is the caller's
    /// share of the load.
    /// </summary>
    public static SolveResult Since(this SolveResult result, long began, TimeSpan loading = default)
    {
        // A solve that was resumed has spent time before this run began.
        var load = result.Seconds.Load + loading.TotalSeconds;
        var total = Math.Max(Stopwatch.GetElapsedTime(began).TotalSeconds, load + result.Seconds.Solve);
        return result with { Seconds = result.Seconds with { Total = total, Load = load } };
    }
}
