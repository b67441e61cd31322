using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>Ways to put the components of a proposal together.</summary>
internal static class Mixtures
{
    /// <summary>The least share of plain draws, which keeps every likelihood ratio below its inverse.</summary>
    public const double LeastNominalShare = 0.05;

    /// <summary>The share of wide draws, by which a region that was missed shows.</summary>
    private const double WideShare = 0.1;

    /// <summary>
    /// What an earlier component keeps of its share, so that a region which has left the tail fades slowly.
    /// </summary>
    private const double Memory = 0.3;

    /// <summary>A component with less of the draws than this no longer guards anything.</summary>
    private const double LeastShare = 1e-4;

    /// <summary>Components whose parameters lie closer than this, in scores, cover the same region.</summary>
    private const double SameRegion = 1;

    public static Component Wide(double share, int[] scores, double deviation) =>
        new(share, scores, new double[scores.Length], SlopeArithmetic.Filled(scores.Length, deviation));

    /// <summary>
    /// A mixture with the defensive draws of Hesterberg (1995): plain ones, and wide ones whose typical distance from
    /// the origin is that of a tail.
    /// </summary>
    public static Component[] Defended(Component[] aimed, int[] scores, double tail, double nominalShare)
    {
        var distance = NormalTails.ScoreOf(Math.Min(tail, 0.5));
        var deviation = Math.Sqrt(1 + (distance * distance / Math.Max(scores.Length, 1)));
        var wideShare = aimed.Length == 0 ? 1 - nominalShare : WideShare;
        var shared = Component.Sharing(aimed, 1 - nominalShare - wideShare);
        return [Component.Nominal(nominalShare), Wide(wideShare, scores, deviation), .. shared];
    }

    /// <summary>
    /// The same components with shares that go as the roots of their own. A region that counts for little at one design
    /// needs draws all the same, or the solver would move its risk there.
    /// </summary>
    public static Component[] Evened(Component[] mixture) =>
        Component.Sharing(Array.ConvertAll(mixture, part => part with { Share = Math.Sqrt(part.Share) }), 1);

    /// <summary>A new proposal that remembers the regions which only an earlier one has.</summary>
    public static Proposal Blend(Proposal fresh, Proposal earlier)
    {
        var forgotten = earlier.Components
            .Where(old => !Array.Exists(fresh.Components, part => Distance(part, old) < SameRegion))
            .Select(old => old with { Share = Memory * old.Share })
            .Where(old => old.Share >= LeastShare);
        return fresh with { Components = Component.Sharing([.. fresh.Components, .. forgotten], 1) };
    }

    private static double Distance(Component a, Component b)
    {
        var scores = a.Scores.Concat(b.Scores).DefaultIfEmpty(0).Max() + 1;
        var difference = new double[2 * scores];
        for (var k = 0; k < a.Scores.Length; k++)
        {
            difference[a.Scores[k]] = a.Means[k];
            difference[scores + a.Scores[k]] = a.Deviations[k] - 1;
        }

        for (var k = 0; k < b.Scores.Length; k++)
        {
            difference[b.Scores[k]] -= b.Means[k];
            difference[scores + b.Scores[k]] -= b.Deviations[k] - 1;
        }

        return Dense.Norm(difference);
    }
}
