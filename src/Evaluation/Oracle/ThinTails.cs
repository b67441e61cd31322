using System.Globalization;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Finds the tails of a model that rest on too few scenarios.</summary>
internal static class ThinTails
{
    /// <summary>With 100 scenarios in its tail, a buffered probability has a standard error of about 14%.</summary>
    public const int EnoughInSample = 100;

    /// <summary>
    /// A table may be all the data that there are, or the whole distribution. So it brings a warning only when a
    /// handful of rows decide a tail, and the standard error would be about half of the probability, or more.
    /// </summary>
    private const int EnoughInTable = 10;

    /// <summary>More of the probability than this is the body of a distribution, and no tail.</summary>
    public const double WidestTail = 0.5;

    /// <summary>All have the same remedy, so a few make the point.</summary>
    private const int MostWarnings = 3;

    /// <summary>1 − 0.9 is a little under 0.1, so a count may miss a whole number by this share of it.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The warnings for equally likely scenarios, which hold at any point.</summary>
    /// <param name="model">The model.</param>
    /// <param name="occasion">What its scenarios were used for, such as "the solve".</param>
    public static IEnumerable<string> Warnings(Model model, string occasion)
    {
        if (model.Scenarios is not { HasProbabilities: false, Count: var count })
            return [];
        var enough = Enough(model);
        var thin = Tails(model).Where(tail => IsTooFew(tail.Probability * count, enough));
        return thin.Distinct().Take(MostWarnings).Select(tail =>
        {
            var needed = Math.Ceiling(enough / tail.Probability * (1 - Rounding));
            var remedy = Invariant($"{needed:0} scenarios would put {enough} there.");
            return Warning(model, occasion, tail.Text, tail.Probability * count, remedy);
        });
    }

    /// <summary>
    /// The warnings for a solve. Weights may put many scenarios into a tail on purpose, so with weights the scenarios
    /// that lie in it at the returned point are counted.
    /// </summary>
    public static async Task<List<string>> OfSolveAsync(
        CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        const string Occasion = "the solve";
        var model = form.Model;
        var withTails = form.Measures.FindAll(measure => TailOf(measure.Node) <= WidestTail);
        if (withTails.Count == 0 || model.Scenarios!.IsTilted)
            return [];
        if (form.ProbabilityColumn is null)
            return [.. Warnings(model, Occasion)];

        List<string> warnings = [];
        var enough = Enough(model);
        var remedy = $"Add scenarios that fall in it, until {enough} do.";
        foreach (var measure in withTails)
        {
            var counting = CountInTailAsync(measure, centres, Approximation.Actual(shape), outcome.Point);
            var held = await centres.Deadline.UnlessOverdueAsync(counting, double.NaN);
            if (IsTooFew(held, enough))
                warnings.Add(Warning(model, Occasion, TextOf(measure.Node), held, remedy));
        }

        return [.. warnings.Distinct().Take(MostWarnings)];
    }

    private static int Enough(Model model) => model.Scenarios!.IsSample ? EnoughInSample : EnoughInTable;

    public static bool IsTooFew(double held, int enough) => held < enough * (1 - Rounding);

    private static string Warning(Model model, string occasion, string text, double held, string remedy)
    {
        var count = held.ToString(held < 1 ? "0.############" : "0.##", CultureInfo.InvariantCulture);
        var finding = $"In {occasion}, the tail of {Spelling.Quote(text)} held only {count} scenarios";
        var condition = model.Scenarios!.IsSample ? "" : " unless they are the whole distribution";
        return $"{finding}, too few to rely on{condition}. {remedy}";
    }

    private static IEnumerable<Tail> Tails(Model model)
    {
        var limitStates = model.Constraints
            .Where(constraint => constraint.LimitsFailure)
            .Where(constraint => constraint.Left.DependsOn(Dependence.Scenario))
            .Select(constraint => new Tail(constraint.Origin.Text, constraint.Right.Value));
        var measures = Graph.Reachable(Model.Roots(model.Objective, model.Constraints))
            .Where(node => TailOf(node) <= WidestTail)
            .Select(node => new Tail(TextOf(node), TailOf(node)));
        return limitStates.Where(tail => tail.Probability <= WidestTail).Concat(measures);
    }

    /// <summary>
    /// The probability of the thinnest tail onto which a measure can move all the weight; NaN if it has none. Doing so
    /// for a tail of probability q has a Kullback–Leibler divergence of −log q, a χ² divergence of 1/q − 1, and a total
    /// variation of 1 − q. A measure that is the worst case by definition estimates no tail.
    /// </summary>
    private static double TailOf(Node node)
    {
        var operation = node.Operation;
        var tail = operation == Operations.Cvar || operation == Operations.DroTv ? 1 - node[1].Value
            : operation == Operations.DroKl ? Math.Exp(-node[1].Value)
            : operation == Operations.DroChi2 ? 1 / (1 + node[1].Value)
            : double.NaN;
        return tail > 0 ? tail : double.NaN;
    }

    private static string TextOf(Node measure) => measure.Graph.OriginOf(measure)?.Text ?? measure.Operation.Name;

    /// <summary>The scenarios in a measure's tail, with a share of those at its edge; NaN if it is undefined.</summary>
    private static async Task<double> CountInTailAsync(
        FormMeasure measure, Centres centres, Approximation actual, double[] point)
    {
        var overdue = centres.Deadline.Overdue;
        var sweep = await centres.AtAsync(point, actual, needsWorkingSets: false, overdue);
        var outcomes = await centres.Evaluators[measure.Index].OutcomesAsync(sweep.PointOf(measure), null, overdue);
        if (outcomes is null)
            return double.NaN;

        var tail = TailOf(measure.Node);
        var edge = await Quantile.FindAsync(outcomes, tail);
        return edge.Above.Count + (edge.At.Count * (tail - edge.Above.Mass) / edge.At.Mass);
    }

    private sealed record Tail(string Text, double Probability);
}
