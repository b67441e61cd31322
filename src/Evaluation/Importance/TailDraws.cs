using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>Those draws of a mixture that lie in the region of an aim, or failing that nearest to it.</summary>
/// <param name="Function">The outcome.</param>
/// <param name="Points">The draws.</param>
/// <param name="Weights">Their likelihood ratios, with the few largest cut down, as a part of the largest.</param>
/// <param name="Probability">An estimate of the probability of where they lie.</param>
/// <param name="IsGood">Whether the mixture reached the region, with weights that are even enough.</param>
internal sealed record TailDraws(
    ScoreFunction Function, ScoreTable Points, double[] Weights, double Probability, bool IsGood)
{
    /// <summary>
    /// If less than this share of the draws reaches the region, the worst so many are a step towards it.
    /// </summary>
    private const double LeastShare = 0.03;

    /// <summary>A shifted normal makes a seventh of its draws effective. A mixture is good with this share.</summary>
    private const double GoodShare = 0.04;

    /// <summary>With fewer draws than this above a level, it is an atom, and those at it count too.</summary>
    private const int FewestAbove = 5;

    /// <summary>Null if the outcome is undefined in nearly every draw.</summary>
    public static TailDraws? Of(ScoreFunction function, Component[] aimed, Aim aim, int count, Draws draws)
    {
        int[] scores = [.. Enumerable.Range(0, function.Dimension)];
        var mixture = Mixtures.Defended(aimed, scores, aim.Tail, Mixtures.LeastNominalShare);
        var points = draws.From(mixture, function.Dimension, count);
        var values = function.At(points);
        var probabilities = Array.ConvertAll(points.RatiosOf(mixture), ratio => 1 / (ratio * count));

        var aimedLevel = aim.LevelIn(values, probabilities);
        var level = Math.Min(aimedLevel, Aim.Reached(values, LeastShare));
        var inside = Aim.Above(values, level);
        if (inside.Length < FewestAbove && level > ScoreFunction.Undefined)
            inside = Aim.Above(values, Math.BitDecrement(level));
        if (inside.Length < FewestAbove)
            return null;

        var weights = Array.ConvertAll(inside, i => probabilities[i]);
        var isGood = level == aimedLevel && ComponentFit.Effective(weights) >= GoodShare * count;
        return new TailDraws(function, points.Pick(inside), Clipped(weights), weights.Sum(), isGood);
    }

    public Component[] Fit(Draws draws, bool triesShapes)
    {
        int[] halves = [.. Enumerable.Range(0, Points.Count).Select(i => i % 2)];
        return MixtureFit.Of(Points, Weights, halves, redundancy: 1, draws, triesShapes);
    }

    /// <summary>
    /// Cuts the √n largest of n weights down to the least of them, so that no few points decide a fit.
    /// </summary>
    private static double[] Clipped(double[] weights)
    {
        var cap = Aim.Reached(weights, 1 / Math.Sqrt(weights.Length));
        return Array.ConvertAll(weights, weight => Math.Min(weight / cap, 1));
    }
}
