using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// The value of each outermost measure at the returned point, and the derivative of the Lagrangian by it. An entry's
/// value is always that of the expression that its text names.
/// </summary>
internal static class MeasureReport
{
    public static Task<List<MeasureResult>> OfAsync(
        CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome) =>
        form.Measures.Count == 0 || !double.IsFinite(outcome.RowValues[0])
            ? Task.FromResult<List<MeasureResult>>([])
            : centres.Deadline.UnlessOverdueAsync(ListAsync(form, centres, shape, outcome), []);

    private static async Task<List<MeasureResult>> ListAsync(
        CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        var actual = Approximation.Actual(shape);
        var sweep = await centres.AtAsync(outcome.Point, actual, needsWorkingSets: false, centres.Deadline.Overdue);
        Node[] roots = [.. form.Rows, .. form.Linear.Select(constraint => constraint.Body)];
        var nodes = Graph.Reachable(roots, IsMeasure);
        var outermost = nodes.FindAll(IsMeasure);
        double[] values = [.. outermost.Select(measure => ValueOf(measure, form, sweep))];
        var weights = outcome is { IsSolved: true, RowMultipliers: { } rows }
            ? Derivatives(form, roots, [.. rows, .. outcome.Multipliers!.Region], outermost, values, sweep)
            : null;

        // Below a kink the weight is one of many subgradients, and the one that the solver used is not kept.
        var kinks = nodes.Where(node => node.Operation is Function { HasKinks: true } && !IsMeasure(node));
        var hidden = Graph.Reachable(kinks, IsMeasure).ToHashSet();
        var ofConstraints = form.Constraints.Select(constraint => constraint.Source.Origin).ToHashSet();
        List<MeasureResult> report = [];
        for (var k = 0; k < outermost.Count; k++)
        {
            var node = outermost[k];
            var origin = node.Graph.OriginOf(node);
            if (origin is null || IsAnchored(node))
                continue;

            // The measure by which a constraint is enforced is not what its text says: for bpf, it is a superquantile.
            var text = ofConstraints.Contains(origin) ? $"{node.Operation.Name} for {origin.Text}" : origin.Text;
            var weight = hidden.Contains(node) ? null : (weights?[k] * (form.Model.Maximize ? -1 : 1)) + 0.0;
            report.Add(new MeasureResult(text, Shown(values[k]), weight));
        }

        return report;
    }

    /// <summary>Whether a node is a measure as the user sees it. In a graph, std is the root of a mean.</summary>
    private static bool IsMeasure(Node node) => node.Operation is Measure || IsStd(node);

    private static bool IsStd(Node node) => node.Operation == Operations.Sqrt && node[0].Operation is Measure
        && node.Graph.OriginOf(node)?.Text.StartsWith(Operations.Std.Name, StringComparison.Ordinal) == true;

    /// <summary>Whether a measure is a copy of one that the user wrote, fixed at the anchor.</summary>
    private static bool IsAnchored(Node node) =>
        !node.DependsOn(Dependence.Decision) && Graph.Reachable([node]).Exists(part => part.Operation == Leaf.Anchor);

    private static double ValueOf(Node measure, CompositeForm form, MeasureSweep sweep) => IsStd(measure)
        ? Math.Sqrt(ValueOf(measure[0], form, sweep))
        : sweep.Values[form.MeasureOf(measure).Index]!.Whole.Value;

    private static double Shown(double value) => EvaluatedPoint.IsUnbounded(value) ? double.NegativeInfinity : value;

    private static double[] Derivatives(
        CompositeForm form, Node[] roots, double[] multipliers, List<Node> measures, double[] values,
        MeasureSweep sweep)
    {
        var graph = new Graph();
        var inputs = new Dictionary<Node, Node>();
        foreach (var measure in measures)
            inputs.Add(measure, graph.Leaf(Leaf.Input, inputs.Count));
        var holders = roots.Index().Where(root => root.Item.DependsOn(Dependence.Runtime)).ToList();
        var rows = graph.Import(holders.ConvertAll(root => root.Item), (node, arguments) => node.Operation switch
        {
            _ when inputs.TryGetValue(node, out var input) => input,
            TangentOf tangent => graph.Apply(tangent.Function, arguments),
            _ when node.Operation == Leaf.Variable => graph.Constant(sweep.Centre[node.Index]),
            _ when node.Operation == Leaf.Anchor => graph.Constant(sweep.Inputs[form.Inputs.Anchors + node.Index]),
            _ => null,
        }, inputs.ContainsKey);
        var lagrangian = graph.Sum(rows.Select((row, k) => multipliers[holders[k].Index] * row));
        var adjoints = Differentiation.Adjoints(lagrangian, node => node.Operation == Leaf.Input);
        Node DerivativeBy(Node measure) => adjoints.GetValueOrDefault(inputs[measure]) ?? graph.Constant(0);
        return new Kernel([.. measures.Select(DerivativeBy)]).Evaluate(values);
    }
}
