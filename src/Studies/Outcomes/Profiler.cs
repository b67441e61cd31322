using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Studies.Assessment;

namespace CompositeOpt.Studies.Outcomes;

/// <summary>Makes the <see cref="OutcomeProfile"/>s of a decision.</summary>
internal sealed class Profiler(Model model, double[] point, Pricer pricer)
{
    /// <summary>Each costs a pass over the scenarios, and half a page of a report.</summary>
    private const int MostProfiles = 4;

    /// <summary>Enough to show what bad scenarios have in common.</summary>
    private const int WorstShown = 8;

    /// <summary>There are 2√n bins for n outcomes, but enough to show a shape and not too many to draw.</summary>
    private const int FewestBins = 10, MostBins = 60;

    /// <summary>Outcomes that all agree get a range of this size, relative to their own, so bins have width.</summary>
    private const double LeastRange = 1e-9;

    /// <summary>In bin widths: an outcome on a bin's left edge stays in that bin despite rounding.</summary>
    private const double EdgeRounding = 1e-9;

    /// <summary>The relative move of a measure that shows, well above rounding, which way the objective goes.</summary>
    private const double ProbeStep = 1e-6;

    private readonly Pricing pricing = pricer.At(model, point);

    /// <summary>The profiles of the first few limit states and measures.</summary>
    /// <exception cref="InputException">An outcome has no value.</exception>
    public IReadOnlyList<OutcomeProfile> Profiles()
    {
        const int Most = HeldOutcomes.MostScenarios;
        if (model.Scenarios is { Count: > Most and var count })
            throw new InputException($"outcomes can be drawn for at most {Most} scenarios, not {count}");

        var limitStates = model.Constraints.Where(row => row.Relation == Relation.BufferedProbabilityAtMost);

        // A risk measure says more than a mean of the same thing. A semideviation is shown by the mean inside it.
        var measures = Pricing.MeasuresIn([.. Model.Roots(model.Objective, model.Constraints)])
            .Where(node => MeanSemideviation.PartsOf(node) is null)
            .OrderBy(node => node.Operation == Operations.Mean)
            .DistinctBy(node => node[0]);
        try
        {
            return [.. limitStates.Select(OfLimitState).Concat(measures.Select(OfMeasure)).Take(MostProfiles)];
        }
        catch (UnpricedException failure)
        {
            throw new InputException(failure.Message);
        }
    }

    private static (double Least, double Width, double[] Bins) Histogram(HeldOutcomes outcomes, double? tailEdge)
    {
        var least = outcomes.Values.Min();
        var largest = outcomes.Values.Max();
        var count = Math.Clamp((int)(2 * Math.Sqrt(outcomes.Values.Length)), FewestBins, MostBins);
        var width = Math.Max(largest - least, LeastRange * Math.Max(Math.Abs(largest), 1)) / count;

        // The tail's edge is also that of a bin, which may take one more bin at either end.
        var start = tailEdge is { } edge ? edge - (Math.Ceiling((edge - least) / width) * width) : least;
        var bins = new double[count + 2];
        for (var i = 0; i < outcomes.Values.Length; i++)
        {
            var bin = (int)(((outcomes.Values[i] - start) / width) + EdgeRounding);
            bins[Math.Clamp(bin, 0, bins.Length - 1)] += outcomes.Probability(i);
        }

        return (start, width, bins);
    }

    private OutcomeProfile OfLimitState(Constraint constraint)
    {
        var outcomes = pricing.Scenarios.Hold(pricing.Fold(constraint.Left));
        var reliability = new Reliability(constraint, pricing, withIntervals: false);
        var (least, width, bins) = Histogram(outcomes, reliability.TailEdge);
        return new(constraint.Origin.Text)
        {
            IsLimitState = true,
            Least = least,
            Width = width,
            Bins = bins,
            TailEdge = reliability.TailEdge,
            Worst = Worst(outcomes.Values, highIsBad: true),
            CutSets = reliability.CutSets(),
        };
    }

    private OutcomeProfile OfMeasure(Node node)
    {
        var measure = pricing.Price(node);
        var isGain = model.Maximize && measure.Density.Threshold == double.NegativeInfinity && RaisesObjective(node);
        var outcomes = pricing.Scenarios.Hold(measure.Expression);
        double? tailEdge = measure.Tail < 1 ? measure.Density.Threshold : null;
        var (least, width, bins) = Histogram(outcomes, tailEdge);
        return new(node.Graph.OriginOf(node)?.Text ?? node.Operation.Name)
        {
            Least = least,
            Width = width,
            Bins = bins,
            TailEdge = tailEdge,
            Worst = Worst(outcomes.Values, highIsBad: !isGain),
        };
    }

    private bool RaisesObjective(Node measure)
    {
        double Raised(Node node, PricedMeasure priced) =>
            priced.Value + (node == measure ? ProbeStep * (1 + Math.Abs(priced.Value)) : 0);
        return pricing.Fold(model.Objective, Raised).Value > pricing.Fold(model.Objective).Value;
    }

    private List<WorstScenario> Worst(double[] outcomes, bool highIsBad)
    {
        var worst = new PriorityQueue<int, double>();
        for (var i = 0; i < outcomes.Length; i++)
        {
            var loss = highIsBad ? outcomes[i] : -outcomes[i];
            if (worst.Count < WorstShown)
                worst.Enqueue(i, loss);
            else
                worst.EnqueueDequeue(i, loss);
        }

        var worstFirst = worst.UnorderedItems.OrderByDescending(item => item.Priority);
        return [.. worstFirst.Select(item => Describe(item.Element, outcomes[item.Element]))];
    }

    private WorstScenario Describe(int scenario, double outcome)
    {
        var source = model.Scenarios!;
        var dataAndProbability = new double[source.Columns.Count + 1];
        source.Fill(new(scenario, 1), dataAndProbability, 1);
        return new(source.Describe(scenario), outcome, [.. source.Columns.Zip(dataAndProbability)]);
    }
}
