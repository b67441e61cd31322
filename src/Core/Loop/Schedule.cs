using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>The sequence of global approximations: the sample grows, while the smoothing η and the tolerance fall.</summary>
internal sealed class Schedule(ProblemShape shape, SolverOptions options)
{
    private const double FirstSmoothing = 1e-2;
    private const double LastTemporarySmoothing = 1e-3;
    private const double FirstTolerance = 1e-3;
    private const int SampleGrowth = 12;
    private const int MostConfinements = 3;

    /// <summary>The Tol of the last stage. It leaves a margin, as v only estimates the error in the objective.</summary>
    public double LastTolerance => options.Tolerance / 10;

    public long FirstSample => Sample(shape.FirstSample ?? shape.Scenarios);

    public Stage First(double[] start, Scaling scaling)
    {
        var smoothing = shape.Smoothing == SmoothingNeed.None ? 0 : FirstSmoothing;
        return Make(FirstSample, shape.FirstThinning, smoothing, FirstTolerance, start, scaling);
    }

    public Stage After(Stage stage, double[] start, Scaling scaling)
    {
        var (scenarios, smoothing) = (stage.Approximation.Scenarios, stage.Approximation.Smoothing / 10);

        // Smoothing multiplies the cost of a pass, and its use, to carry the first steps over small kinks, is soon over.
        if (shape.Smoothing == SmoothingNeed.Temporary && (scenarios < shape.Scenarios || smoothing < LastTemporarySmoothing / 2))
            smoothing = 0;
        return Make(Sample(scenarios * SampleGrowth), thinning: 1, smoothing, stage.Tolerance / 10, start, scaling);
    }

    /// <summary>A stage begun again, on every scenario and with the first tolerance.</summary>
    public Stage WholeSample(Stage stage, Scaling scaling) =>
        Make(shape.Scenarios, thinning: 1, stage.Approximation.Smoothing, FirstTolerance, stage.Start, scaling);

    /// <summary>
    /// A stage whose iterates ran away, begun again with the devices of section 3 that keep them near its start. They last for
    /// this stage alone, and are ten times looser each time that they are needed; null once they are too loose to help.
    /// </summary>
    public Stage? Confined(Stage stage, Scaling scaling, int timesBefore)
    {
        if (timesBefore >= MostConfinements || stage.Approximation.Thinning > 1)
            return null;

        // A small sample that lacks the scenarios which bound the objective needs only a gentle pull. A penalty function can fall
        // faster than any quadratic rises, and an affine problem's cuts should stay those of an affine problem.
        var (reach, start, units) = (Math.Pow(10, timesBefore), stage.Start, scaling.Variables);
        double[] Corner(int side) => [.. start.Select((x, j) => x + (side * reach * units[j]))];
        var approximation = stage.Approximation.IsWhole(shape) || shape.IsAffine || shape.IsDc
            ? stage.Approximation with { Box = new Box(Corner(-1), Corner(1)) }
            : stage.Approximation with { Regulariser = Regulariser.Of(start, reach, units, scaling.Rows[0]) };
        return new Stage(approximation, Math.Max(FirstTolerance, LastTolerance), IsLast: false, start);
    }

    /// <summary>A sample of more than a third of the scenarios would save too little, so all are taken.</summary>
    public static bool IsWorthSampling(long sample, long scenarios) => sample * 3 <= scenarios;

    private long Sample(long wanted) => IsWorthSampling(wanted, shape.Scenarios) ? wanted : shape.Scenarios;

    private Stage Make(long scenarios, int thinning, double smoothing, double tolerance, double[] start, Scaling scaling)
    {
        var isLast = scenarios == shape.Scenarios && thinning == 1
            && (smoothing == 0 || (shape.Smoothing == SmoothingNeed.Vanishing && smoothing <= options.Tolerance));
        var widths = Array.ConvertAll(scaling.Rows, unit => smoothing * unit);
        var approximation = new Approximation(scenarios, smoothing, widths) { Thinning = thinning };
        var isLoose = !isLast && options.FallingTolerance;
        return new Stage(approximation, isLoose ? Math.Max(tolerance, LastTolerance) : LastTolerance, isLast, start);
    }
}
