using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Loop;

/// <summary>The sequence of global approximations: the sample grows, while the smoothing η and Tol fall.</summary>
internal sealed class Schedule(ProblemShape shape, SolverOptions options)
{
    /// <summary>The first η, as a part of each row's unit: enough to carry the first steps over small kinks.</summary>
    private const double FirstSmoothing = 1e-2;

    /// <summary>The last η of a problem that can do without, as smoothing multiplies the cost of a pass.</summary>
    private const double LastTemporarySmoothing = 1e-3;

    /// <summary>The first Tol, which is about the error of the first sample.</summary>
    private const double FirstTolerance = 1e-3;

    /// <summary>By how much η and Tol fall, and a confinement loosens, from one approximation to the next.</summary>
    private const double Refinement = 10;

    /// <summary>By how much the sample grows, so that all the earlier ones cost a tenth of the last.</summary>
    private const int SampleGrowth = 12;

    /// <summary>A box that is looser than this many refinements no longer holds the iterates back.</summary>
    private const int MostConfinements = 3;

    /// <summary>The Tol of the last approximation. It leaves a margin, as v only estimates the error.</summary>
    public double LastTolerance => options.Tolerance / Refinement;

    /// <summary>
    /// The first approximation without its smoothing, which is relative to units that come from this.
    /// </summary>
    public Approximation Unsmoothed =>
        Approximation.Actual(shape) with { Scenarios = FirstSample, Thinning = shape.FirstThinning };

    private long FirstSample => Sample(shape.FirstSample ?? shape.Scenarios);

    /// <summary>A sample of more than a third of the scenarios would save too little, so all are taken.</summary>
    public static bool IsWorthSampling(long sample, long scenarios) => sample * 3 <= scenarios;

    public Subproblem First(double[] start, Scaling scaling)
    {
        var smoothing = shape.Smoothing == SmoothingNeed.None ? 0 : FirstSmoothing;
        return Make(FirstSample, shape.FirstThinning, smoothing, FirstTolerance, start, scaling);
    }

    public Subproblem After(Subproblem last, double[] start, Scaling scaling)
    {
        var scenarios = last.Approximation.Scenarios;
        var smoothing = last.Approximation.Smoothing / Refinement;
        var hasServed = scenarios < shape.Scenarios || smoothing < LastTemporarySmoothing / 2;
        if (shape.Smoothing == SmoothingNeed.Temporary && hasServed)
            smoothing = 0;
        var tolerance = last.Tolerance / Refinement;
        return Make(Sample(scenarios * SampleGrowth), thinning: 1, smoothing, tolerance, start, scaling);
    }

    /// <summary>An approximation begun again, on every scenario and with the first tolerance.</summary>
    public Subproblem WholeSample(Subproblem last, Scaling scaling) =>
        Make(shape.Scenarios, thinning: 1, last.Approximation.Smoothing, FirstTolerance, last.Start, scaling);

    /// <summary>
    /// An approximation whose iterates diverged, begun again with the devices of section 3 that keep them near its
    /// start. They last for this one alone, and are looser each time; null once they are too loose to help.
    /// </summary>
    public Subproblem? Confined(Subproblem last, Scaling scaling, int timesBefore)
    {
        if (timesBefore >= MostConfinements || last.Approximation.Thinning > 1 || !options.Uses(Devices.Confinement))
            return null;

        // A small sample that lacks the scenarios which bound the objective needs only a gentle pull. A penalty
        // function can fall faster than any quadratic rises, and an affine problem's cuts should stay affine.
        var reach = Math.Pow(Refinement, timesBefore);
        var units = scaling.Variables;
        double[] Corner(int side) => [.. last.Start.Select((x, j) => x + (side * reach * units[j]))];
        var approximation = last.Approximation.IsWhole(shape) || shape.IsAffine || shape.IsDc
            ? last.Approximation with { Box = new Box(Corner(-1), Corner(1)) }
            : last.Approximation with { Regulariser = Regulariser.Of(last.Start, reach, units, scaling.Rows[0]) };
        return new Subproblem(approximation, Math.Max(FirstTolerance, LastTolerance), IsLast: false, last.Start);
    }

    private long Sample(long wanted) => IsWorthSampling(wanted, shape.Scenarios) ? wanted : shape.Scenarios;

    private Subproblem Make(
        long scenarios, int thinning, double smoothing, double tolerance, double[] start, Scaling scaling)
    {
        var isFine = smoothing == 0 || (shape.Smoothing == SmoothingNeed.Vanishing && smoothing <= options.Tolerance);
        var isLast = scenarios == shape.Scenarios && thinning == 1 && isFine;
        var widths = Array.ConvertAll(scaling.Rows, unit => smoothing * unit);
        var approximation = new Approximation(scenarios, smoothing, widths) { Thinning = thinning };
        var isLoose = !isLast && options.FallingTolerance;
        var wanted = isLoose ? Math.Max(tolerance, LastTolerance) : LastTolerance;
        return new Subproblem(approximation, wanted, isLast, start);
    }
}
