namespace CompositeOpt.Cli.Solving;

/// <summary>
/// Solves a tiny problem on another thread while the model loads. About half of a short solve is the runtime compiling
/// the method's code, and loading leaves a core idle for that.
/// </summary>
internal static class WarmUp
{
    /// <summary>The least model whose scenarios the master holds in working sets.</summary>
    private const string Wide = """
        variables: {x: {size: 100, lower: 0}}
        scenarios: {count: 1000, random: {r: {size: 100, distribution: "uniform(-1, 1)"}}}
        minimize: cvar(-sum(r*x), 0.9)
        subject_to: [sum(x) == 1]
        """;

    /// <summary>A model that takes longer than this to load is large, and may well be wide.</summary>
    private static readonly TimeSpan LongLoad = TimeSpan.FromMilliseconds(250);

    /// <param name="loaded">Set once the model has loaded, after which the core is wanted for its solve.</param>
    public static void Start(CancellationToken loaded)
    {
        if (Environment.ProcessorCount == 1)
            return;
        _ = Task.Run(() => CompositeSolver.SolveAsync(OnCircle()), CancellationToken.None);
        _ = SolveWideAsync(loaded);
    }

    private static async Task SolveWideAsync(CancellationToken loaded)
    {
        await Task.Delay(LongLoad, loaded).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (loaded.IsCancellationRequested)
            return;
        await using var optimizer = new Optimizer(new OptimizerOptions { Threads = 1 });
        await optimizer.SolveAsync(Problem.Parse(Wide), cancellationToken: loaded);
    }

    /// <summary>The point of a circle that is nearest to (2, 1), which takes the steps of a curved model.</summary>
    private static CompositeProblem OnCircle() => new()
    {
        Start = [1, 2],
        Objective = new CompositeFunction { Smooth = (x, slope) => SquaredDistance(x, slope, 2, 1) },
        Equalities = [(x, slope) => SquaredDistance(x, slope, 0, 0) - 1],
    };

    private static double SquaredDistance(ReadOnlySpan<double> x, Span<double> slope, double first, double second)
    {
        slope[0] = 2 * (x[0] - first);
        slope[1] = 2 * (x[1] - second);
        return ((slope[0] * slope[0]) + (slope[1] * slope[1])) / 4;
    }
}
