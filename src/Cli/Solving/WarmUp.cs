namespace CompositeOpt.Cli.Solving;

/// <summary>
/// Solves a tiny problem on another thread while the model loads. About half of a short solve is the runtime compiling
/// the method's code, and loading leaves a core idle for that.
/// </summary>
internal static class WarmUp
{
    /// <summary>The least model whose scenarios the master holds in working sets.</summary>
    public const string Wide = """
        variables: {x: {size: 100, lower: 0}}
        scenarios: {count: 1000, random: {r: {size: 100, distribution: "uniform(-1, 1)"}}}
        minimize: cvar(-sum(r*x), 0.9)
        subject_to: [sum(x) == 1]
        """;

    /// <summary>A thin tail of cut sets, in the least sample whose blocks are screened.</summary>
    public const string Tail = """
        variables: {x: {size: 2, lower: 0, upper: 2}}
        scenarios: {count: 300000, random: {r: {size: 2, distribution: "uniform(0, 1)"}}}
        minimize: sum(x)
        subject_to: ["bpf(max(min(r[1] - x[1], r[2] - x[2]), r[1] + r[2] - 2*x[1] - x[2])) <= 0.001"]
        """;

    /// <summary>A linear second stage that is just large enough to be thinned, and to store its cuts.</summary>
    public const string TwoStage = """
        variables: {x: {size: 16, lower: 0, upper: 1}}
        scenarios: {count: 240, random: {d: {size: 2, distribution: "uniform(0, 8)"}}}
        recourse:
          q:
            variables: {y: {size: 16, lower: 0}, z: {size: 16, lower: 0}, s: {size: 2, lower: 0}}
            minimize: sum(j*y[j] + (17 - j)*z[j] for j in 1..16) + 40*sum(s)
            subject_to: [y + z <= x, "sum(y) + s[1] >= d[1]", "sum(z) + s[2] >= d[2]"]
        minimize: 5*sum(x) + mean(q)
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

    /// <summary>An embedded silo takes longer to start than most models to load, which leaves time for more.</summary>
    /// <param name="problem">The problem that waits for the silo.</param>
    public static void WhileSiloStarts(Problem problem)
    {
        var alike = problem.HasSecondStage ? TwoStage : Tail;
        if (Environment.ProcessorCount > 1)
            _ = Task.Run(() => SolveAsync(alike, CancellationToken.None), CancellationToken.None);
    }

    private static async Task SolveWideAsync(CancellationToken loaded)
    {
        await Task.Delay(LongLoad, loaded).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!loaded.IsCancellationRequested)
            await SolveAsync(Wide, loaded);
    }

    private static async Task SolveAsync(string model, CancellationToken cancellation)
    {
        await using var optimizer = new Optimizer(new OptimizerOptions { Threads = 1 });
        await optimizer.SolveAsync(Problem.Parse(model), cancellationToken: cancellation);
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
