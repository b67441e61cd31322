using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// The value of each outermost measure at the returned point, and the derivative of the Lagrangian by it.
/// </summary>
internal static class MeasureReport
{
    public static async Task<List<MeasureResult>> OfAsync(
        CompositeForm form, Centres centres, ProblemShape shape, Outcome outcome)
    {
        Node[] roots = [.. form.Rows, .. form.Linear.Select(constraint => constraint.Body)];
        if (form.Measures.Count == 0 || !double.IsFinite(outcome.RowValues[0]))
            return [];

        var sweep = await centres.AtAsync(
            outcome.Point, Approximation.Actual(shape), needsWorkingSets: false, CancellationToken.None);
        var nodes = Graph.Reachable(roots, node => node.Operation is Measure);
        var measures = nodes.FindAll(IsWrittenMeasure);
        var weights = outcome is { IsSolved: true, RowMultipliers: { } rows }
            ? Derivatives(form, roots, [.. rows, .. outcome.Multipliers!.Region], measures, sweep)
            : null;

        // Below a kink the weight is one of many subgradients, and the one that the solver used is not kept.
        var kinks = nodes.Where(node => node.Operation is Function { HasKinks: true });
        var hidden = Graph.Reachable(kinks, node => node.Operation is Measure).ToHashSet();
        return [.. measures.Select((node, k) => new MeasureResult(
            node.Graph.OriginOf(node)!.Text,
            Shown(sweep.Values[form.MeasureOf(node).Index]!.Whole.Value),
            hidden.Contains(node) ? null : (weights?[k] * (form.Model.Maximize ? -1 : 1)) + 0.0))];
    }

    /// <summary>Whether a node is a measure that the user wrote, and not a copy that is fixed at the anchor.</summary>
    private static bool IsWrittenMeasure(Node node) =>
        node.Operation is Measure && node.Graph.OriginOf(node) is not null && !IsAnchored(node);

    private static bool IsAnchored(Node node) =>
        !node.DependsOn(Dependence.Decision) && Graph.Reachable([node]).Exists(part => part.Operation == Leaf.Anchor);

    private static double Shown(double value) =>
        EvaluatedPoint.IsUnbounded(value) ? double.NegativeInfinity : value;

    private static double[] Derivatives(
        CompositeForm form, Node[] roots, double[] multipliers, List<Node> measures, MeasureSweep sweep)
    {
        var graph = new Graph();
        Node InputOf(Node measure) => graph.Leaf(Leaf.Input, form.Inputs.Variables + form.MeasureOf(measure).Index);
        var rows = graph.Import(roots, (node, arguments) => node.Operation switch
        {
            Measure => InputOf(node),
            TangentOf tangent => graph.Apply(tangent.Function, arguments),
            _ when node.Operation == Leaf.Variable => graph.Constant(sweep.Centre[node.Index]),
            _ when node.Operation == Leaf.Anchor => graph.Constant(sweep.Inputs[form.Inputs.Anchors + node.Index]),
            _ => null,
        }, node => node.Operation is Measure);
        var lagrangian = graph.Sum(rows.Select((row, k) => multipliers[k] * row));
        var adjoints = Differentiation.Adjoints(lagrangian, node => node.Operation == Leaf.Input);
        Node DerivativeBy(Node measure) => adjoints.GetValueOrDefault(InputOf(measure)) ?? graph.Constant(0);
        return new Kernel([.. measures.Select(DerivativeBy)]).Evaluate(sweep.Inputs);
    }
}
