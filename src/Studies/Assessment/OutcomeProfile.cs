using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Assessment;

/// <summary>One of the scenarios with the highest outcomes, with its data.</summary>
internal sealed record WorstScenario(string Name, double Outcome, double[] Data);

/// <summary>How the outcomes of a measured expression are spread at a decision.</summary>
/// <param name="Text">The measure or constraint, as it was written.</param>
/// <param name="Least">The left end of the first bin.</param>
/// <param name="Width">The width of a bin.</param>
/// <param name="Bins">The probability in each bin.</param>
/// <param name="TailEdge">Where the tail that decides the measure begins; null if every scenario counts.</param>
/// <param name="IsLimitState">Whether an outcome above 0 is a failure.</param>
/// <param name="Worst">The worst scenarios.</param>
internal sealed record OutcomeProfile(
    string Text, double Least, double Width, double[] Bins, double? TailEdge, bool IsLimitState,
    IReadOnlyList<WorstScenario> Worst)
{
    private const int MostProfiles = 4, MostBins = 60, WorstShown = 8;

    public IReadOnlyList<CutSetShare> CutSets { get; init; } = [];

    /// <summary>The profiles of the first few limit states and measures.</summary>
    public static List<OutcomeProfile> Of(Model model, double[] point, ParallelOptions parallel)
    {
        var pricing = StageFunction.PricingOf(model, point, parallel);
        var limitStates = model.Constraints.Where(c => c.Relation == Relation.BufferedProbabilityAtMost).Select(constraint =>
        {
            var reliability = new Reliability(constraint, pricing, withIntervals: false);
            var profile = Of(model, constraint.Origin.Text, reliability.Outcomes, reliability.TailEdge,
                isLimitState: true, highIsBad: true);
            return profile with { CutSets = reliability.CutSets() };
        });

        // A risk measure says more than a mean of the same thing.
        var measures = Pricing.MeasuresIn([.. Model.Roots(model.Objective, model.Constraints)])
            .OrderBy(node => node.Operation == Operations.Mean).DistinctBy(node => node[0]).Select(node =>
            {
                var measure = pricing.Price(node);
                var isGain = model.Maximize && measure.Density.Threshold == double.NegativeInfinity
                    && RisesWith(model.Objective, node, pricing);
                return Of(model, node.Graph.OriginOf(node)?.Text ?? node.Operation.Name, pricing.Scenarios.Of(measure.Expression),
                    measure.Tail < 1 ? measure.Density.Threshold : null, isLimitState: false, highIsBad: !isGain);
            });
        return [.. limitStates.Concat(measures).Take(MostProfiles)];
    }

    private static bool RisesWith(Node objective, Node measure, Pricing pricing) =>
        pricing.Fold(objective, (node, its) =>
            its.Value + (node == measure ? 1e-6 * (1 + Math.Abs(its.Value)) : 0)).Value > pricing.Fold(objective).Value;

    private static OutcomeProfile Of(
        Model model, string text, HeldOutcomes outcomes, double? edge, bool isLimitState, bool highIsBad)
    {
        var (least, largest, values) = (outcomes.Summary.Least, outcomes.Summary.Largest, outcomes.Values);
        var count = Math.Clamp((int)(2 * Math.Sqrt(values.Length)), 10, MostBins);
        var width = Math.Max(largest - least, 1e-9 * Math.Max(Math.Abs(largest), 1)) / count;

        // The tail's edge is also that of a bin.
        var start = edge is { } at ? at - (Math.Ceiling((at - least) / width) * width) : least;
        var (bins, worst) = (new double[count + 2], new PriorityQueue<int, double>());
        for (var i = 0; i < values.Length; i++)
        {
            bins[Math.Clamp((int)(((values[i] - start) / width) + 1e-9), 0, bins.Length - 1)] += outcomes.Probability(i);
            if (worst.Count < WorstShown)
                worst.Enqueue(i, highIsBad ? values[i] : -values[i]);
            else
                worst.EnqueueDequeue(i, highIsBad ? values[i] : -values[i]);
        }

        var worstFirst = worst.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element);
        return new(text, start, width, bins, edge, isLimitState, [.. worstFirst.Select(Describe)]);

        WorstScenario Describe(int scenario)
        {
            var source = model.Scenarios!;
            var data = new double[source.Columns.Count + 1];
            source.Fill(new(scenario, 1), data, 1);
            return new WorstScenario(source.Describe(scenario), values[scenario], data[..^1]);
        }
    }
}
