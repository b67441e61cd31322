using System.Runtime.CompilerServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>A kernel for the entries, on and above the diagonal, of a part of the Gauss–Newton matrix.</summary>
/// <param name="Measure">
/// The mean or total that sums the kernel over the scenarios; null for the part outside measures.
/// </param>
/// <param name="Factor">The constant by which the objective multiplies that measure.</param>
/// <param name="Entries">The row and column of each output.</param>
/// <param name="Kernel">The kernel.</param>
internal sealed record GaussNewtonPart(
    FormMeasure? Measure, double Factor, (int Row, int Column)[] Entries, Kernel Kernel);

/// <summary>
/// Recognises an objective that is a weighted sum of squares or Huber losses φ(r), apart from what is affine. Its
/// Gauss–Newton matrix Σ w·φ″(r)·∇r∇rᵀ is semidefinite, needs first derivatives only, and stays accurate however badly
/// the fit is conditioned.
/// </summary>
internal static class SumOfSquares
{
    // With more variables, factoring the matrix would cost more than the steps that it saves.
    private const int MostVariables = 3000;

    // Each product of two slopes is a step of a kernel. Outside a measure it runs once at a centre, and inside one
    // it runs for every scenario.
    private const int MostProducts = 50_000, MostProductsPerScenario = 1000;

    // Beyond its threshold Huber's loss has no curvature. A share of that of reweighted least squares keeps the first
    // steps short.
    private const double Reweighting = 0.1;

    private static readonly ConditionalWeakTable<CompositeForm, GaussNewtonPart[]> Known = [];

    /// <summary>
    /// The parts of the matrix, made once for a form; none if the problem has curvature that they would miss.
    /// </summary>
    public static GaussNewtonPart[] Of(CompositeForm form) => Known.GetValue(form, PartsOf);

    /// <summary>Whether a node is linear in those of its arguments that depend on the decision.</summary>
    public static bool IsLinear(Node node) =>
        node.Operation == Operations.Sum || node.Operation == Operations.Subtract || node.Operation == Markers.Component
        || (IsProduct(node) && node.Arguments.Any(factor => !factor.DependsOn(Dependence.Decision)))
        || (node.Operation == Operations.Divide && !node[1].DependsOn(Dependence.Decision));

    private static GaussNewtonPart[] PartsOf(CompositeForm form)
    {
        var isSmoothObjective = form is { Rows.Length: 1, Functions: [], Smoothing: SmoothingNeed.None };
        if (!isSmoothObjective || form.Inputs.Variables > MostVariables)
            return [];
        if (form.Terms.Any(term => term.Term.Life != CutLife.Global) || Losses(form, form.Rows[0]) is not { } top)
            return [];


        List<GaussNewtonPart?> parts = [];
        foreach (var (measure, weight) in top.Where(loss => loss.Node.Operation is Measure))
        {
            parts.Add(weight is { IsConstant: true, Value: > 0 } && Losses(form, measure[0]) is { } inner
                ? PartOf(form, form.MeasureOf(measure), weight.Value, inner)
                : null);
        }

        parts.Add(PartOf(form, null, 1, top.FindAll(loss => loss.Node.Operation is not Measure)));
        return parts.Contains(null) ? [] : [.. parts.OfType<GaussNewtonPart>().Where(part => part.Entries.Length > 0)];
    }

    private static bool IsProduct(Node node) =>
        node.Operation == Operations.Multiply || node.Operation == Operations.Chain;

    private static bool IsLoss(Node node) => node.Operation == Operations.Square || node.Operation == Operations.Huber;

    private static bool Varies(Node node) => node.DependsOn(Dependence.Decision);

    /// <summary>
    /// The losses and smooth measures that an expression combines; null if it has any other curved part.
    /// </summary>
    private static List<(Node Node, Node Weight)>? Losses(CompositeForm form, Node root)
    {
        var graph = new Graph();
        var weights = new Dictionary<Node, Node> { [root] = graph.Constant(1) };
        List<(Node, Node)> losses = [];
        foreach (var node in Enumerable.Reverse(Graph.Reachable([root], node => !IsLinear(node))))
        {
            if (!Varies(node) || node.Operation is Leaf || weights.GetValueOrDefault(node) is not { } weight)
                continue;
            if (IsLinear(node))
            {
                foreach (var (i, argument) in node.Arguments.Index().Where(entry => Varies(entry.Item)))
                {
                    var known = weights.GetValueOrDefault(argument) ?? graph.Constant(0);
                    weights[argument] = known + (weight * Coefficient(form, graph, node, i));
                }
            }
            else if (!form.IsOuter(node))
            {
                if (node.Operation is not Measure && !IsLoss(node))
                    return null;
                losses.Add((node, weight));
            }
        }

        return losses;
    }

    private static Node Coefficient(CompositeForm form, Graph graph, Node node, int argument) =>
        node.Operation == Operations.Divide ? 1 / InInputs(form, graph, node[1])
        : IsProduct(node) ? InInputs(form, graph, node[1 - argument])
        : graph.Constant(node.Operation == Operations.Subtract && argument == 1 ? -1 : 1);

    private static Node InInputs(CompositeForm form, Graph graph, Node root) => graph.Import([root], (node, _) =>
        node.Operation is Measure ? graph.Leaf(Leaf.Input, form.Inputs.Variables + form.MeasureOf(node).Index)
        : node.Operation == Leaf.Variable ? graph.Leaf(Leaf.Input, node.Index)
        : node.Operation == Leaf.Anchor ? graph.Leaf(Leaf.Input, form.Inputs.Anchors + node.Index)
        : null, node => node.Operation is Measure)[0];

    private static GaussNewtonPart? PartOf(
        CompositeForm form, FormMeasure? measure, double factor, List<(Node Node, Node Weight)> losses)
    {
        bool IsVariable(Node node) => node.Operation == Leaf.Input && node.Index < form.Inputs.Variables;
        var products = new Dictionary<(int, int), List<Node>>();
        var count = 0;
        foreach (var (loss, weight) in losses)
        {
            var graph = weight.Graph;
            var below = Graph.Reachable([loss]);
            var holdsMeasure = below.Exists(node => node.Operation is Measure && Varies(node));
            if (holdsMeasure || weight is { IsConstant: true, Value: < 0 })
                return null;

            var residual = InInputs(form, graph, loss[0]);
            var curvature = graph.Apply(Operations.Pos, weight)
                * (loss.Operation == Operations.Square ? graph.Constant(2) : OfHuber(residual, loss[1].Value));
            var slopes = Differentiation.Adjoints(residual, IsVariable).Where(entry => IsVariable(entry.Key)).ToList();
            count += slopes.Count * (slopes.Count + 1) / 2;
            if (count > (measure is null ? MostProducts : MostProductsPerScenario))
                return null;
            foreach (var (a, first) in slopes)
            {
                foreach (var (b, second) in slopes.Where(entry => entry.Key.Index >= a.Index))
                {
                    var terms = products.GetValueOrDefault((a.Index, b.Index)) ?? [];
                    terms.Add(curvature * first * second);
                    products[(a.Index, b.Index)] = terms;
                }
            }
        }

        var sums = products.Values.Select(terms => terms[0].Graph.Sum(terms));
        return new GaussNewtonPart(measure, factor, [.. products.Keys], new Kernel([.. sums]));
    }

    private static Node OfHuber(Node residual, double threshold)
    {
        var graph = residual.Graph;
        var size = graph.Apply(Operations.Abs, residual);
        var limit = graph.Constant(threshold);
        var beyond = Reweighting * threshold / graph.Apply(Operations.Max, size, limit);
        return graph.Apply(Operations.Max, graph.Apply(Operations.AtLeast, limit, size), beyond);
    }
}
