using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Studies.Assessment;

namespace CompositeOpt.Studies.Outcomes;

/// <summary>Makes the <see cref="OutcomeProfile"/>s of a decision.</summary>
internal sealed class Profiler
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

    /// <summary>
    /// An importance sample goes far beyond a tail. Outcomes rarer than this part of it are not shown.
    /// </summary>
    private const double RarestShown = 0.01;

    /// <summary>It also goes far to the safe side, where outcomes rarer than this are not shown.</summary>
    private const double RarestSafeShown = RarestShown * RarestShown;

    private readonly TailSample? tails;
    private readonly Model model;
    private readonly Pricing pricing;

    public Profiler(Model model, double[] point, Pricer pricer)
    {
        const int Most = HeldOutcomes.MostScenarios;
        if (model.Scenarios is { Count: > Most and var count })
            throw new InputException($"outcomes can be drawn for at most {Most} scenarios, not {count}");

        tails = TailTarget.NeedImportance(model) ? new TailSample(model, point, pricer) : null;
        this.model = tails?.Model ?? model;
        pricing = tails?.Pricing ?? pricer.At(model, point);
    }

    /// <summary>The profiles of the first few limit states and measures.</summary>
    /// <exception cref="InputException">An outcome has no value.</exception>
    public IReadOnlyList<OutcomeProfile> Profiles()
    {
        var limitStates = Enumerable.Range(0, model.Constraints.Count).Where(k => model.Constraints[k].LimitsFailure);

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

    private static (double Least, double Width, double[] Bins) Histogram(
        HeldOutcomes outcomes, Interval shown, double? tailEdge)
    {
        var least = Math.Max(outcomes.Values.Min(), shown.Lower);
        var largest = Math.Min(outcomes.Values.Max(), shown.Upper);
        var count = Math.Clamp((int)(2 * Math.Sqrt(outcomes.Values.Length)), FewestBins, MostBins);
        var width = Math.Max(largest - least, LeastRange * Math.Max(Math.Abs(largest), 1)) / count;

        // The tail's edge is also that of a bin, which may take one more bin at either end.
        var start = tailEdge is { } edge ? edge - (Math.Ceiling((edge - least) / width) * width) : least;
        var bins = new double[count + 2];
        for (var i = 0; i < outcomes.Values.Length; i++)
        {
            var bin = (int)(((Math.Clamp(outcomes.Values[i], least, largest) - start) / width) + EdgeRounding);
            bins[Math.Clamp(bin, 0, bins.Length - 1)] += outcomes.Probability(i);
        }

        return (start, width, bins);
    }

    private OutcomeProfile OfLimitState(int place)
    {
        var constraint = model.Constraints[place];
        var state = pricing.Fold(constraint.Left);
        var outcomes = pricing.Scenarios.Hold(state);
        var reliability = new Reliability(constraint, pricing, withIntervals: false);
        var failure = reliability.Failure;
        var tailEdge = failure.TailEdge == double.Epsilon ? 0 : failure.TailEdge;
        var shown = Shown(state, failure.Limited.Value > 0 ? failure.Limited.Value : constraint.Right.Value);
        var (least, width, bins) = Histogram(outcomes, shown, tailEdge);
        return new(constraint.Origin.Text)
        {
            IsLimitState = true,
            Least = least,
            Width = width,
            Bins = bins,
            TailEdge = tailEdge,
            Worst = Worst(outcomes.Values, shown, highIsBad: true),
            Drivers = tails?.DriversOf(place) ?? [],
            CutSets = reliability.CutSets(),
        };
    }

    private OutcomeProfile OfMeasure(Node node)
    {
        var measure = pricing.Price(node);
        var isGain = model.Maximize && measure.Density.Threshold == double.NegativeInfinity && RaisesObjective(node);
        var outcomes = pricing.Scenarios.Hold(measure.Expression);
        double? tailEdge = measure.Tail < 1 ? measure.Density.Threshold : null;
        var shown = Shown(measure.Expression, measure.Tail);
        var (least, width, bins) = Histogram(outcomes, shown, tailEdge);
        return new(node.Graph.OriginOf(node)?.Text ?? node.Operation.Name)
        {
            Least = least,
            Width = width,
            Bins = bins,
            TailEdge = tailEdge,
            Worst = Worst(outcomes.Values, shown, highIsBad: !isGain),
        };
    }

    /// <summary>The outcomes that are shown of an expression whose tail has a given probability.</summary>
    private Interval Shown(Node expression, double tail)
    {
        if (tails is null)
            return Interval.All;

        var least = -pricing.Scenarios.Of(-expression).EdgeOf(RarestSafeShown);
        var rarest = RarestShown * Math.Min(Math.Max(tail, TailTarget.ThinnestTail), RarestShown);
        return new Interval(least, pricing.Scenarios.Of(expression).EdgeOf(rarest));
    }

    private bool RaisesObjective(Node measure)
    {
        double Raised(Node node, PricedMeasure priced) =>
            priced.Value + (node == measure ? ProbeStep * (1 + Math.Abs(priced.Value)) : 0);
        return pricing.Fold(model.Objective, Raised).Value > pricing.Fold(model.Objective).Value;
    }

    private List<WorstScenario> Worst(double[] outcomes, Interval shown, bool highIsBad)
    {
        var worst = new PriorityQueue<int, double>();
        for (var i = 0; i < outcomes.Length; i++)
        {
            if (outcomes[i] < shown.Lower || outcomes[i] > shown.Upper)
                continue;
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
