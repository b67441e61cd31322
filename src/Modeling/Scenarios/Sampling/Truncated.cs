using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using static System.FormattableString;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// A distribution, given that its variable lies within two limits, both included. The probabilities whose quantiles lie
/// there form an interval, and a draw is the quantile of a uniform number in it.
/// </summary>
internal sealed class Truncated : Distribution
{
    /// <summary>What a stored name begins with. The two limits follow the numbers of the whole distribution.</summary>
    public const string Prefix = "truncated ";

    /// <summary>The least probability within the limits. Near 1, an interval so wide holds a million doubles.</summary>
    private const double LeastProbability = 1e-10;

    /// <summary>So many halvings leave 1e-21 of (0, 1), which is far below the least probability.</summary>
    private const int Halvings = 70;

    private readonly Distribution whole;
    private readonly Interval limits;
    private readonly Interval probabilities;

    private Truncated(Distribution whole, Interval limits, Interval probabilities)
        : base(whole.Kind, [.. whole.Numbers, limits.Lower, limits.Upper])
    {
        this.whole = whole;
        this.limits = limits;
        this.probabilities = probabilities;
    }

    public override string Name => Prefix + whole.Name;

    public override Interval Support =>
        new(Math.Max(whole.Support.Lower, limits.Lower), Math.Min(whole.Support.Upper, limits.Upper));

    /// <exception cref="InputException">The limits leave next to nothing.</exception>
    public static Truncated Of(Distribution whole, double lower, double upper)
    {
        var range = Invariant($"from {lower:G6} to {upper:G6}");
        if (!(lower <= upper))
            throw new InputException($"the limits cross: nothing lies {range}");
        if (whole is Truncated earlier)
            return Of(earlier.whole, Math.Max(lower, earlier.limits.Lower), Math.Min(upper, earlier.limits.Upper));

        var first = Crossing(whole, quantile => quantile >= lower).Upper;
        var last = Crossing(whole, quantile => quantile > upper).Lower;
        if (last - first < LeastProbability)
            throw new InputException(Invariant($"the probability {range} is below {LeastProbability:0e0}"));
        return new(whole, new Interval(lower, upper), new Interval(first, last));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        var first = new Vector<double>(probabilities.Lower);
        var last = new Vector<double>(probabilities.Upper);
        foreach (ref var p in Vectors(values))
            p = Vector.MinNative(first + ((last - first) * p), last);
        whole.FromUniform(values);

        // A computed quantile rises with its probability only up to rounding.
        foreach (ref var x in Vectors(values))
            x = Vector.ClampNative(x, new Vector<double>(limits.Lower), new Vector<double>(limits.Upper));
    }

    /// <summary>Each score becomes that of the whole distribution, through the smaller of its two tails.</summary>
    public override void FromScores(Span<double> values)
    {
        var mass = probabilities.Upper - probabilities.Lower;
        foreach (ref var z in values)
        {
            var below = probabilities.Lower + (mass * Math.Exp(-Math.Exp(NormalTails.LogHazard(-z))));
            var above = 1 - probabilities.Upper + (mass * Math.Exp(-Math.Exp(NormalTails.LogHazard(z))));
            var size = Math.Min(NormalTails.ScoreOf(Math.Min(below, above)), NormalTails.LargestScore);
            z = below < above ? -size : size;
        }

        whole.FromScores(values);
        foreach (ref var x in values)
            x = Math.Clamp(x, limits.Lower, limits.Upper);
    }

    public override string ToString() => Invariant($"{whole} from {limits.Lower:G6} to {limits.Upper:G6}");

    /// <summary>
    /// Two close probabilities, between which the quantile passes a limit. Bisection on the quantile itself needs no
    /// distribution function, and agrees with the draws even where they are interpolated or discrete.
    /// </summary>
    private static Interval Crossing(Distribution whole, Func<double, bool> isPast)
    {
        var (below, above) = (SmallestUniform, 1 - SmallestUniform);
        for (var round = 0; round < Halvings; round++)
        {
            var middle = (below + above) / 2;
            (below, above) = isPast(whole.Quantile(middle)) ? (below, middle) : (middle, above);
        }

        return new(below, above);
    }
}
