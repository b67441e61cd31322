using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>Compares what a solve's sample says of each tail at its answer with what a fresh sample says.</summary>
internal sealed record FreshCheck(IReadOnlyList<TailCheck> Tails, IReadOnlyList<string> Warnings)
{
    /// <summary>A limit has no say in the design if both samples put it below this part of its target.</summary>
    private const double ClearlyMet = 0.5;

    /// <summary>All have the same remedy, so a few make the point.</summary>
    private const int MostWarnings = 3;

    /// <param name="solved">The model on the solve's sample.</param>
    /// <param name="fresh">The model on a fresh one.</param>
    /// <param name="result">The answer, with what each limit came to.</param>
    /// <param name="host">Prices it.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static FreshCheck Of(
        Model solved, Model fresh, SolveResult result, IModelHost host, CancellationToken cancellation)
    {
        var point = Decisions.PointOf(result);
        List<TailReading> ReadOwn(Pricing pricing) =>
            TargetsOf(solved).ConvertAll(tail => TailReading.Of(tail, pricing));
        try
        {
            var own = host.Price(solved, point, ReadOwn, cancellation);
            List<Finding> Compare(Pricing pricing) =>
                [.. TargetsOf(fresh).Select((target, k) => FindingOf(target, own[k], pricing, result))];
            var findings = host.Price(fresh, point, Compare, cancellation);

            var warnings = findings.Select(found => WarningOf(found, solved.Scenarios!.IsTilted)).OfType<string>();
            return new(findings.ConvertAll(found => found.Check), [.. warnings.Take(MostWarnings)]);
        }
        catch (UnpricedException failure)
        {
            return new([], [$"The tails could not be checked on a fresh sample: {failure.Message}."]);
        }
    }

    /// <summary>The warning that a tail rests on too few effective scenarios; null if it does not.</summary>
    public static string? Distrust(string text, double effective)
    {
        var quoted = Spelling.Quote(text);
        var finding = Invariant($"The tail of {quoted} rests on only {effective:0.#} effective scenarios");
        const string Consequence = "too few to trust their weights, or the interval. Raise the count.";
        return ThinTails.IsTooFew(effective, ThinTails.EnoughInSample) ? $"{finding}, {Consequence}" : null;
    }

    /// <summary>Every tail of an importance sample, and on a plain one the limits on ordinary probabilities.</summary>
    private static List<TailTarget> TargetsOf(Model model)
    {
        var ordinary = ProbabilityLimits.PlacesIn(model).Select(place => TailTarget.OfConstraint(model, place));
        return model.Scenarios!.IsTilted ? TailTarget.Of(model) : [.. ordinary];
    }

    private static Finding FindingOf(TailTarget target, TailReading own, Pricing pricing, SolveResult result)
    {
        var reading = TailReading.Of(target, pricing, own.Edge);
        var agrees = own.AgreesWith(reading, slack: 0);
        var effective = Math.Min(own.Effective, reading.Effective);
        if (target.Constraint is not { } place)
        {
            var value = pricing.Estimate(target.Measure!, null, withInterval: true);
            return new Finding(CheckOf(target, value, reading.Effective, agrees), effective);
        }

        var outcomes = pricing.Scenarios.Of(pricing.Fold(target.Outcome));
        var failure = new FailureEstimate(outcomes, target.Probability, !target.IsOrdinary, withIntervals: true);
        var slack = ClearlyMet * target.Probability;
        var isClearlyMet = failure.Ceiling < slack || failure.Limited.Value == 0;
        var isSlack = isClearlyMet && result.Constraints[place].Value < slack;
        var check = CheckOf(target, failure.Limited, outcomes.EffectiveCountFrom(failure.TailEdge), agrees || isSlack);
        check = check with
        {
            Value = check.Value > 0 ? check.Value : double.NaN,
            Upper = failure.Ceiling,
            Limit = target.Probability,
            ReliabilityIndex = ReliabilityIndices.Of(failure.Ordinary.Value),
        };
        return new Finding(check, isSlack ? double.PositiveInfinity : effective);
    }

    private static TailCheck CheckOf(TailTarget target, Estimate value, double effective, bool agrees) => new()
    {
        Text = target.Text,
        Value = value.Value,
        Lower = value.Lower,
        Upper = value.Upper,
        EffectiveSampleSize = effective,
        Agrees = agrees,
    };

    private static string? WarningOf(Finding found, bool isTilted)
    {
        var check = found.Check;
        if (check.Agrees)
            return isTilted ? Distrust(check.Text, found.Effective) : null;

        var figure = double.IsNaN(check.Value) ? "no scenario fails" : Invariant($"it comes to {check.Value:G4}");
        var finding = $"A fresh sample disagrees with the solve on the tail of {Spelling.Quote(check.Text)}: {figure}";
        return $"{finding}. The solve's own figure cannot be trusted. Raise the count.";
    }

    /// <summary>A check, and the fewer effective scenarios of its two samples if the design rests on it.</summary>
    private sealed record Finding(TailCheck Check, double Effective);
}
