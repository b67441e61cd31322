using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Outcomes;

/// <summary>
/// The probabilities under which a plain mean would equal the measures of a second stage: those of the objective,
/// mixed as it mixes them, or else those of the first constraint that has any.
/// </summary>
internal static class StageWeights
{
    /// <summary>
    /// The step of a central difference, relative to a measure's value or to this if that is smaller. It is large,
    /// because measures are mostly mixed linearly, where only rounding matters.
    /// </summary>
    private const double DifferenceStep = 1e-3;

    /// <summary>Null if the stage is under no measure, or if some scenario has no value.</summary>
    public static double[]? Of(Model model, Pricing pricing, int stage)
    {
        List<Node> MeasuresOfStage(Node root) => Pricing.MeasuresIn(root).FindAll(measure => Reads(measure, stage));
        var roots = Model.Roots(model.Objective, model.Constraints);
        if (roots.FirstOrDefault(node => !Sheet.Varies(node) && MeasuresOfStage(node).Count > 0) is not { } root)
            return null;
        var weights = new double[model.Scenarios!.Count];
        try
        {
            foreach (var measure in MeasuresOfStage(root))
                AddWeights(weights, root, measure, pricing);
        }
        catch (UnpricedException)
        {
            return null;
        }

        var total = weights.Sum();
        return total > 0 ? Array.ConvertAll(weights, weight => weight / total) : null;
    }

    private static bool Reads(Node measure, int stage)
    {
        var outsideOtherMeasures = Graph.Reachable([measure[0]], node => node.Operation is Measure);
        return outsideOtherMeasures.Exists(node => node.Operation == Leaf.Recourse && node.Index == stage);
    }

    private static void AddWeights(double[] weights, Node root, Node measure, Pricing pricing)
    {
        var priced = pricing.Price(measure);
        var outcomes = pricing.Scenarios.Hold(priced.Expression);
        var step = DifferenceStep * Math.Max(Math.Abs(priced.Value), DifferenceStep);

        // A semideviation's own weights allow for the mean inside it, so it does not move with that.
        double Held(Node other, PricedMeasure its) =>
            MeanSemideviation.PartsOf(other) is null ? its.Value : pricing.Price(other).Value;
        double Moved(double by) =>
            pricing.Fold(root, (other, its) => Held(other, its) + (other == measure ? by : 0)).Value;

        // The measure's share is the root's derivative by it. Single precision keeps a share such as one half exact.
        var share = (double)(float)Math.Abs((Moved(step) - Moved(-step)) / (2 * step));
        if (MeanSemideviation.PartsOf(measure) is var (mean, weight))
        {
            AddSemideviation(weights, share, weight, pricing, pricing.Price(mean));
            return;
        }

        var density = priced.Density;
        for (var s = 0; s < weights.Length; s++)
            weights[s] += share * (density.Weights?[s] ?? (density.Of(outcomes.Values[s]) * outcomes.Probability(s)));
    }

    // The worst case has the density 1 + c·(1[e > mean] − P(e > mean)).
    private static void AddSemideviation(double[] weights, double share, double c, Pricing pricing, PricedMeasure mean)
    {
        var outcomes = pricing.Scenarios.Hold(mean.Expression);
        double Above(int s) => outcomes.Values[s] > mean.Value ? 1 : 0;
        var massAbove = Enumerable.Range(0, weights.Length).Sum(s => Above(s) * outcomes.Probability(s));
        for (var s = 0; s < weights.Length; s++)
            weights[s] += share * (1 + (c * (Above(s) - massAbove))) * outcomes.Probability(s);
    }
}
