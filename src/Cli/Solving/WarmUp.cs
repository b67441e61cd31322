namespace CompositeOpt.Cli.Solving;

/// <summary>
/// Solves a tiny problem on another thread while the model loads. About half of a short solve is the runtime compiling
/// the method's code, and loading leaves a core idle for that.
/// </summary>
internal static class WarmUp
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
            _ = Task.Run(() => CompositeSolver.SolveAsync(OnCircle()));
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
