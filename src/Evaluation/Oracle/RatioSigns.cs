using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Watches the signs that the split has assumed of the parts of ratios.</summary>
internal static class RatioSigns
{
    /// <summary>
    /// A solve that fails with a denominator below this share of the numerator has run into the pole. A return and a
    /// risk have the same unit, and no real ratio of them is near so large.
    /// </summary>
    private const double VanishingDenominator = 1e-9;

    /// <summary>
    /// The measures that are to be linearised at a centre, since a larger value of them is better there. They count as
    /// concave functions, so their tangents give a convex model that lies above the problem, and a solve can pass
    /// through such points on its way.
    /// </summary>
    public static int[] Reversed(CompositeForm form, MeasureSweep centre)
    {
        if (form.AssumedSigns.Count == 0)
            return [];
        static bool IsMeasure(Node node) => node.Operation is Measure;
        var reversed = RatiosAt(form, centre).Where(ratio => ratio.IsReversed).Select(ratio => ratio.Assumed);
        var parts = reversed.Select(assumed => assumed.Parts[assumed.Risky]);
        return [.. Graph.Reachable(parts, IsMeasure).Where(IsMeasure).Select(node => form.MeasureOf(node).Index)];
    }

    /// <summary>The outcome, with the cause in its message if a ratio has run into a pole.</summary>
    /// <exception cref="InputException">
    /// It is a solution with the wrong signs. One tangent of a concave kink proves nothing there.
    /// </exception>
    public static async Task<Outcome> JudgeAsync(
        CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        if (form.AssumedSigns.Count == 0 || outcome.Interruption != Interruption.None)
            return outcome;
        var actual = Approximation.Actual(shape);
        var sweep = await centres.AtAsync(outcome.Point, actual, needsWorkingSets: false, CancellationToken.None);
        var ratios = RatiosAt(form, sweep);
        if (outcome.IsSolved)
            return ratios.Find(ratio => ratio.IsReversed) is { } reversed ? throw Refusal(reversed) : outcome;
        if (ratios.Find(ratio => ratio.IsAtPole) is not { } pole)
            return outcome;

        var cause = Invariant($"The denominator of {pole.Name} has fallen to {pole.Parts[1]:G2}");
        const string Advice = "Measure the risk from the mean or a target, so that it stays positive.";
        return outcome with { Message = $"{cause}, and the ratio grows without limit as that nears 0. {Advice}" };
    }

    private static InputException Refusal(Ratio ratio)
    {
        string[] parts = ["numerator", "denominator"];
        var assumed = ratio.Assumed;
        var rule = $"the {parts[assumed.Risky]} of {ratio.Name} may stand only where a larger value is worse";
        var finding = Invariant($"the solve ended with a {parts[assumed.Other]} of {ratio.Parts[assumed.Other]:G6}");
        var advice = $"add a constraint that keeps it {(assumed.Sign > 0 ? "positive" : "negative")}, if it can be";
        return new($"{rule}, but {finding}, where more risk is better; {advice}", ratio.Origin?.Location);
    }

    private static List<Ratio> RatiosAt(CompositeForm form, MeasureSweep sweep)
    {
        var parts = sweep.Evaluate(form.RatioKernels);
        Ratio At(AssumedSign assumed, int k) => new(assumed, [parts(2 * k).Value, parts((2 * k) + 1).Value]);
        return [.. form.AssumedSigns.Select(At)];
    }

    /// <summary>An assumption, and the numerator and the denominator at a point.</summary>
    private sealed record Ratio(AssumedSign Assumed, double[] Parts)
    {
        public bool IsReversed => Assumed.Sign * Parts[Assumed.Other] < 0;

        public bool IsAtPole => Math.Abs(Parts[1]) < VanishingDenominator * Math.Abs(Parts[0]);

        public Origin? Origin => Assumed.Ratio.Graph.OriginOf(Assumed.Ratio);

        public string Name => Origin is null ? "a ratio" : Spelling.Quote(Origin.Text);
    }
}
