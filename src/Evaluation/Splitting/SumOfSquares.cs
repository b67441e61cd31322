using System.Runtime.CompilerServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>A part of the Gauss–Newton matrix, as the objective has it.</summary>
/// <param name="Measure">The mean or total that sums it over the scenarios; null for the part outside measures.</param>
/// <param name="Factor">The constant by which the objective multiplies that measure.</param>
/// <param name="Part">The losses.</param>
internal sealed record ObjectivePart(FormMeasure? Measure, double Factor, GaussNewtonPart Part);

/// <summary>
/// Recognises an objective that is a weighted sum of squares or Huber losses φ(r), apart from what is affine. Its
/// Gauss–Newton matrix Σ w·φ″(r)·∇r∇rᵀ is semidefinite, needs first derivatives only, and stays accurate however badly
/// the fit is conditioned.
/// </summary>
internal sealed class SumOfSquares
{
    // With more variables, factoring the matrix would cost more than the steps that it saves.
    private const int MostVariables = 3000;

    // Each slope of a residual is an output of a kernel. Under a measure they are held for a tile of scenarios, which
    // at this number takes 40 MB.
    private const int MostSlopes = 200_000, MostSlopesPerScenario = 20_000;

    // Beyond its threshold Huber's loss has no curvature. A share of that of reweighted least squares keeps the first
    // steps short.
    private const double Reweighting = 0.1;

    private static readonly ConditionalWeakTable<CompositeForm, SumOfSquares> Known = [];

    private readonly CompositeForm form;
    private readonly Lazy<ObjectivePart[]> objective;
    private readonly Dictionary<int, GaussNewtonPart?> underMeasures = [];

    private SumOfSquares(CompositeForm form)
    {
        this.form = form;
        objective = new(PartsOfObjective);
    }

    /// <summary>The parts of the matrix; none if the problem has curvature that they would miss.</summary>
    public ObjectivePart[] Objective => objective.Value;

    /// <summary>The one for a form, which any thread may use.</summary>
    public static SumOfSquares Of(CompositeForm form) => Known.GetValue(form, _ => new SumOfSquares(form));

    /// <summary>Whether a node is linear in those of its arguments that depend on the decision.</summary>
    public static bool IsLinear(Node node) =>
        node.Operation is Sum or Subtract or WeightedSum || node.Operation == Markers.Component
        || (IsProduct(node) && node.Arguments.Any(factor => !factor.DependsOn(Dependence.Decision)))
        || (node.Operation == Operations.Divide && !node[1].DependsOn(Dependence.Decision));

    /// <summary>The losses under a smooth measure; null if it holds any other curved part, or too many.</summary>
    public GaussNewtonPart? Under(FormMeasure measure)
    {
        lock (underMeasures)
        {
            if (!underMeasures.ContainsKey(measure.Index))
                underMeasures[measure.Index] = PartUnder(measure);
            return underMeasures[measure.Index];
        }
    }

    private GaussNewtonPart? PartUnder(FormMeasure measure)
    {
        var isFormula = Array.TrueForAll(measure.Needs, inner => form.Measures[inner].Functions.Length == 0);
        if (measure.Role != MeasureRole.Smooth || !isFormula || Losses(measure.Node[0]) is not { } losses)
            return null;
        return PartOf(losses, isUnderMeasure: true) is { Entries: <= SymmetricSum.MostEntries } part ? part : null;
    }

    private ObjectivePart[] PartsOfObjective()
    {
        var isSmoothObjective = form is { Rows.Length: 1, Functions: [], Smoothing: SmoothingNeed.None };
        if (!isSmoothObjective || form.Inputs.Variables > MostVariables)
            return [];
        if (form.Terms.Any(term => term.Term.Life != CutLife.Global) || Losses(form.Rows[0]) is not { } top)
            return [];

        List<ObjectivePart> parts = [];
        foreach (var (node, weight) in top.Where(loss => loss.Node.Operation is Measure))
        {
            var measure = form.MeasureOf(node);
            if (weight is not { IsConstant: true, Value: > 0 } || Under(measure) is not { HasNegativeLoss: false } part)
                return [];
            parts.Add(new ObjectivePart(measure, weight.Value, part));
        }

        var outside = PartOf(top.FindAll(loss => loss.Node.Operation is not Measure), isUnderMeasure: false);
        if (outside is not { HasNegativeLoss: false })
            return [];
        parts.Add(new ObjectivePart(null, 1, outside));
        return [.. parts.Where(entry => entry.Part.Groups.Length > 0)];
    }

    private static bool IsProduct(Node node) =>
        node.Operation == Operations.Multiply || node.Operation == Operations.Chain;

    private static bool IsLoss(Node node) => node.Operation == Operations.Square || node.Operation == Operations.Huber;

    private static bool Varies(Node node) => node.DependsOn(Dependence.Decision);

    private bool IsAffineMeasure(Node node) =>
        node.Operation is Measure && form.MeasureOf(node).Role == MeasureRole.Affine;

    /// <summary>
    /// The losses and smooth measures that an expression combines; null if it has any other curved part.
    /// </summary>
    private List<(Node Node, Node Weight)>? Losses(Node root)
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
                foreach (var (i, argument) in node.Arguments.Index())
                {
                    if (!Varies(argument) || argument.Operation is Leaf)
                        continue;
                    var known = weights.GetValueOrDefault(argument) ?? graph.Constant(0);
                    weights[argument] = known + (weight * Coefficient(graph, node, i));
                }
            }
            else if (!form.IsOuter(node) && !IsAffineMeasure(node))
            {
                if (node.Operation is not Measure && !IsLoss(node))
                    return null;
                losses.Add((node, weight));
            }
        }

        return losses;
    }

    private Node Coefficient(Graph graph, Node node, int argument) =>
        node.Operation == Operations.Divide ? 1 / InInputs(graph, node[1])
        : IsProduct(node) ? InInputs(graph, node[1 - argument])
        : graph.Constant(LinearCombination.FactorOf(node, argument));

    private Node InInputs(Graph graph, Node root) => graph.Import([root], (node, _) =>
        node.Operation is Measure ? graph.Leaf(Leaf.Input, form.Inputs.Variables + form.MeasureOf(node).Index)
        : node.Operation == Leaf.Variable ? graph.Leaf(Leaf.Input, node.Index)
        : node.Operation == Leaf.Anchor ? graph.Leaf(Leaf.Input, form.Inputs.Anchors + node.Index)
        : null, node => node.Operation is Measure)[0];

    private GaussNewtonPart? PartOf(List<(Node Node, Node Weight)> losses, bool isUnderMeasure)
    {
        List<Node> outputs = [];
        var groups = new OrderedDictionary<string, ResidualGroup>();
        foreach (var (loss, weight) in losses)
        {
            if (loss.Operation is Measure)
                return null;
            var residual = AddOutputs(loss, weight, isUnderMeasure, outputs);
            if (outputs.Count > (isUnderMeasure ? MostSlopesPerScenario : MostSlopes))
                return null;

            // Outside measures each residual is added by itself, so one group serves for all.
            var variables = isUnderMeasure ? VariablesOf(loss) : [];
            var key = string.Join(' ', variables);
            groups.TryAdd(key, new ResidualGroup(variables, []));
            groups[key].Members.Add(residual);
        }

        var residuals = groups.Values.SelectMany(group => group.Members);
        int[] measures = [.. residuals.SelectMany(residual => residual.Measures).Distinct().Order()];
        var isQuadratic = Array.TrueForAll(measures, inner => form.Measures[inner].Role == MeasureRole.Affine)
            && Graph.Reachable(outputs).TrueForAll(node => node.Operation != Leaf.Input || IsFixed(node));
        return new GaussNewtonPart([.. groups.Values], measures, new Kernel(outputs, form.DataColumns))
        {
            IsQuadratic = isQuadratic,
            HasNegativeLoss = losses.Exists(loss => loss.Weight is { IsConstant: true, Value: < 0 }),
        };
    }

    private static int[] VariablesOf(Node root) =>
        [.. Graph.Reachable([root]).Where(node => node.Operation == Leaf.Variable).Select(node => node.Index).Order()];

    /// <summary>Whether an input is a measure of the data alone.</summary>
    private bool IsFixed(Node input) =>
        form.Measures.ElementAtOrDefault(input.Index - form.Inputs.Variables) is { } measure && !Varies(measure.Node);

    private Residual AddOutputs(Node loss, Node weight, bool isUnderMeasure, List<Node> outputs)
    {
        var graph = weight.Graph;
        var first = outputs.Count;
        var ofLoss = loss.Operation is Square ? graph.Constant(2) : OfHuber(InInputs(graph, loss[0]), loss[1].Value);
        outputs.Add(weight * ofLoss);
        if (!isUnderMeasure && AffineForm.Of(loss[0]) is { } affine)
            return new Residual(first, [], []) { FixedSlope = affine.Slope };

        bool IsVarying(Node node) => node.Operation == Leaf.Input && node.Index < form.Inputs.Step && !IsFixed(node);
        var adjoints = Differentiation.Adjoints(InInputs(graph, loss[0]), IsVarying);
        var inputs = adjoints.Keys.Where(IsVarying).ToList();
        inputs.Sort((a, b) => a.Index - b.Index);
        outputs.AddRange(inputs.Select(input => adjoints[input]));
        var n = form.Inputs.Variables;
        var indices = inputs.ConvertAll(input => input.Index);
        return new Residual(first, [.. indices.Where(j => j < n)], [.. indices.Where(j => j >= n).Select(j => j - n)]);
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
