using System.Globalization;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>The short names by which a user chooses the measure of an SMPS problem's second-stage cost.</summary>
internal static class RiskOption
{
    public const string Forms =
        "mean, cvar:ALPHA, mean-cvar:WEIGHT:ALPHA, semideviation:C, entropic:THETA, worst, tv:R, kl:R or chi2:R";

    /// <summary>The measure that <paramref name="text"/> names, of a cost.</summary>
    public static Node Apply(string text, Node cost)
    {
        var parts = text.Split(':', StringSplitOptions.TrimEntries);
        return (parts[0].ToLowerInvariant(), Array.ConvertAll(parts[1..], Number)) switch
        {
            ("mean", []) => Measure(Operations.Mean),
            ("worst", []) => Measure(Operations.Worst),
            ("cvar", [var alpha]) => Measure(Operations.Cvar, alpha),
            ("mean-cvar", [>= 0 and <= 1 and var weight, var alpha]) =>
                ((1 - weight) * Measure(Operations.Mean)) + (weight * Measure(Operations.Cvar, alpha)),
            ("mean-cvar", [_, _]) => throw Refusal("the weight must lie between 0 and 1"),
            ("semideviation", [var weight]) => Measure(Operations.MeanSemideviation, weight),
            ("entropic", [var aversion]) => Measure(Operations.Entropic, aversion),
            ("tv", [var radius]) => Measure(Operations.DroTv, radius),
            ("kl", [var radius]) => Measure(Operations.DroKl, radius),
            ("chi2", [var radius]) => Measure(Operations.DroChi2, radius),
            _ => throw Refusal($"it must be {Forms}"),
        };

        double Number(string part) =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                ? number
                : throw Refusal($"{Spelling.Quote(part)} is not a number");

        Node Measure(Operation measure, params double[] constants)
        {
            Node[] arguments = [cost, .. constants.Select(cost.Graph.Constant)];
            return measure.Objection(arguments) is { } objection
                ? throw Refusal(objection)
                : cost.Graph.Apply(measure, arguments);
        }

        InputException Refusal(string cause) => new($"the risk measure {Spelling.Quote(text)} cannot be used: {cause}");
    }
}
