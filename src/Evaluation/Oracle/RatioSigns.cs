using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Watches the signs that the split has assumed of the parts of ratios.</summary>
internal static class RatioSigns
{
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
        var parts = Broken(form, centre).Select(broken => broken.Sign.Parts[broken.Sign.Risky]);
        return [.. Graph.Reachable(parts, IsMeasure).Where(IsMeasure).Select(node => form.MeasureOf(node).Index)];
    }

    /// <summary>Refuses a solution with the wrong signs. One tangent of a concave kink proves nothing there.</summary>
    public static async Task RequireAsync(CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        if (form.AssumedSigns.Count == 0 || !outcome.IsSolved)
            return;
        var actual = Approximation.Actual(shape);
        var sweep = await centres.AtAsync(outcome.Point, actual, needsWorkingSets: false, CancellationToken.None);
        if (Broken(form, sweep) is not [var (sign, value), ..])
            return;

        string[] parts = ["numerator", "denominator"];
        var origin = sign.Ratio.Graph.OriginOf(sign.Ratio);
        var ratio = origin is null ? "a ratio" : $"'{origin.Text}'";
        var rule = $"the {parts[sign.Risky]} of {ratio} may stand only where a larger value is worse";
        var finding = Invariant($"the solve ended with a {parts[sign.Other]} of {value:G6}, where more risk is better");
        var advice = $"add a constraint that keeps it {(sign.Sign > 0 ? "positive" : "negative")}, if it can be";
        throw new InputException($"{rule}, but {finding}; {advice}", origin?.Location);
    }

    private static List<(AssumedSign Sign, double Value)> Broken(CompositeForm form, MeasureSweep sweep)
    {
        var parts = sweep.Evaluate(form.SignKernels);
        var values = form.AssumedSigns.Select((sign, k) => (Sign: sign, parts(k).Value));
        return [.. values.Where(found => found.Sign.Sign * found.Value < 0)];
    }
}
