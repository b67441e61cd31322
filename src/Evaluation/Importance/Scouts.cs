using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>
/// Looks for parts of a region that a mixture has missed. Subset simulation follows the outcome's slope, and so passes
/// by a failure that sets in suddenly. Very wide draws need no slope: in any dimension, a half-space at a distance β
/// holds a draw of deviation s with probability Φ(−β/s). One that lands in the region is followed to a design point.
/// </summary>
/// <param name="function">The outcome.</param>
/// <param name="level">What it exceeds in the region.</param>
/// <param name="probability">About how likely the region is.</param>
/// <param name="effort">The evaluations to spend.</param>
/// <param name="draws">The random numbers.</param>
internal sealed class Scouts(ScoreFunction function, double level, double probability, Effort effort, Draws draws)
{
    /// <summary>
    /// A point is covered if its likelihood ratio is at most this many times the region's probability. At the centre
    /// of a component that is fitted to it, the multiple is about 15.
    /// </summary>
    private const double CoveredRatio = 250;

    /// <summary>
    /// The steps of the chain that takes a wide draw most of the way in, whether or not there is a slope.
    /// </summary>
    private const int ChainSteps = 30;

    /// <summary>The most steps of Hasofer, Lind, Rackwitz and Fiessler that follow. A plane takes one.</summary>
    private const int MostProjections = 6;

    /// <summary>A projection that leaves more than this share of the distance from the origin is the last.</summary>
    private const double Progress = 0.98;

    /// <summary>A projection aims at this multiple of the boundary's distance, so as to land inside.</summary>
    private const double Overshoot = 1.03;

    /// <summary>The step of a difference, in scores. It is long, as the outcome of a simulator may be noisy.</summary>
    private const double DifferenceStep = 0.05;

    /// <summary>A score without a slope that lies further out than this may be holding a discrete input.</summary>
    private const double HeldScore = 1.5;

    /// <summary>The deviations of the draws, as parts of the way from 1 to β.</summary>
    private static readonly double[] Widths = [0.25, 0.5, 0.75];

    /// <summary>The parts of a projection that are tried, the longest first.</summary>
    private static readonly double[] StepShares = [1, 0.5, 0.25];

    private double LeastRatio => 1 / (CoveredRatio * probability);

    /// <summary>Whether a mixture draws often enough near a point.</summary>
    public bool Covers(Component[] mixture, double[] point) =>
        ScoreTable.Of([point]).RatiosOf(mixture)[0] >= LeastRatio;

    /// <summary>A component at each design point that the mixture does not cover.</summary>
    public List<Component> Find(Component[] mixture)
    {
        List<Component> found = [];
        if (LeastRatio <= 1)
            return found;

        var wide = draws.From(Array.ConvertAll(Widths, Wide), function.Dimension, effort.Particles);
        var values = function.At(wide);
        var centres = Array.ConvertAll(mixture, Centre);
        var ratios = wide.RatiosOf(centres);
        int[] missed = [.. Aim.Above(values, level).Where(i => ratios[i] < LeastRatio).Take(effort.Scouts)];
        if (missed.Length == 0)
            return found;

        var ends = wide.Pick(missed);
        var reached = Array.ConvertAll(missed, i => values[i]);
        var chains = new Chains(function, ends, reached, level, Chains.FirstStep / 2);
        for (var step = 0; step < ChainSteps; step++)
            chains.Advance(draws);

        for (var i = 0; i < ends.Count; i++)
        {
            if (Covers([.. centres, .. found], ends.Point(i)))
                continue;
            var point = DesignPoint(ends.Point(i));
            if (!Covers([.. mixture, .. found], point))
                found.Add(At(point));
        }

        return found;
    }

    /// <summary>A component without its width, by which a wide draw would seem covered in any direction.</summary>
    private static Component Centre(Component component) =>
        new(Share: 1, component.Scores, component.Means, SlopeArithmetic.Filled(component.Scores.Length, 1));

    private static Component At(double[] point)
    {
        int[] moved = [.. Enumerable.Range(0, point.Length).Where(j => point[j] != 0)];
        return new Component(1, moved, Array.ConvertAll(moved, j => point[j]), SlopeArithmetic.Filled(moved.Length, 1));
    }

    private Component Wide(double width)
    {
        var deviation = 1 + (width * (NormalTails.ScoreOf(probability) - 1));
        return Mixtures.Wide(1.0 / Widths.Length, [.. Enumerable.Range(0, function.Dimension)], deviation);
    }

    /// <summary>Moves a point of the region towards the origin, for as long as it stays inside.</summary>
    private double[] DesignPoint(double[] start)
    {
        var point = Array.ConvertAll(start, score => Math.Clamp(score, -function.Reach, function.Reach));
        for (var round = 0; round < MostProjections; round++)
        {
            var trials = Projections(point);
            var inside = Aim.Above(function.At(ScoreTable.Of(trials)), level).Select(k => trials[k]);
            var nearest = inside.Prepend(point).MinBy(trial => Dense.Norm(trial))!;
            var isSettled = Dense.Norm(nearest) > Progress * Dense.Norm(point);
            point = nearest;
            if (isSettled)
                break;
        }

        return point;
    }

    /// <summary>
    /// Points on the way to where the outcome's tangent plane reaches the level nearest to the origin.
    /// </summary>
    private List<double[]> Projections(double[] point)
    {
        var probes = ScoreTable.Of([.. Enumerable.Repeat(point, point.Length + 1)]);
        var steps = Array.ConvertAll(point, score => -Math.CopySign(DifferenceStep, score));
        for (var j = 0; j < point.Length; j++)
            probes[j, j] += steps[j];
        var values = function.At(probes);
        double[] slope = [.. steps.Select((step, j) => (values[j] - values[^1]) / step)];

        var distance = (level - values[^1] + slope.Dot(point)) / slope.Dot(slope);
        var foot = Array.ConvertAll(slope, entry => double.IsFinite(distance) ? Overshoot * distance * entry : 0);
        double[] held = [.. foot.Select((u, j) => slope[j] == 0 && Math.Abs(point[j]) > HeldScore ? point[j] : u)];
        double[] Towards(double[] end, double share) => [.. point.Select((u, j) => u + (share * (end[j] - u)))];
        return [.. StepShares.SelectMany(share => new[] { Towards(foot, share), Towards(held, share) })];
    }
}
