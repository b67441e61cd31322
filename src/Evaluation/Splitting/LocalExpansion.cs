using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// Writes out the local model of a split expression in a kernel's inputs. Each component of F becomes a stand-in whose
/// value is z and whose derivatives are those of F. One reverse sweep then gives ∇Fᵀs, and neither s nor the Jacobian
/// is ever stored.
/// </summary>
internal sealed class LocalExpansion(CompositeForm form, LocalMode mode, bool isSmoothed)
{
    private readonly Graph graph = new();
    private readonly InputLayout inputs = form.Inputs;
    private readonly HashSet<Node> standIns = [];

    /// <summary>The first input by which slopes are taken.</summary>
    private int SlopeOffset => mode == LocalMode.Carried ? inputs.Target : 0;

    public Node Value(Root root)
    {
        if (!form.IsOuter(root.Node))
            return Components([root.Node], root.Row)[0];

        var leaves = Graph.Reachable([root.Node], IsLeafOfH).FindAll(IsLeafOfH);

        // A cut that is carried to a new centre must lie below the model there, so it takes that centre's tangents.
        var centre = mode == LocalMode.Carried
            ? Inner(leaves, inputs.Target, root.Row, inputs.TargetMeasures)
            : Inner(leaves, 0, root.Row);
        var atCentre = Outer(root.Node, leaves, centre, null);
        return mode == LocalMode.Centre
            ? atCentre[root.Node]
            : Outer(root.Node, leaves, Components(leaves, root.Row), atCentre)[root.Node];
    }

    /// <summary>
    /// Appends the outputs of a <see cref="SlopeKernel"/> for one expression, and returns its pattern.
    /// </summary>
    public int[] AddValuesAndSlope(Root root, List<Node> outputs)
    {
        bool IsVariable(Node node) =>
            node.Operation == Leaf.Input && node.Index >= SlopeOffset && node.Index < SlopeOffset + inputs.Step;
        var value = Value(root);
        var adjoints = Differentiation.Adjoints(value, IsVariable);
        var shifts = adjoints.Keys.Where(node => mode == LocalMode.Carried && standIns.Contains(node))
            .Select(node => Differentiation.Chain(adjoints[node], node[1] - node[0]));
        var variables = adjoints.Keys.Where(IsVariable).ToList();
        variables.Sort((a, b) => a.Index - b.Index);

        outputs.Add(value);
        outputs.Add(graph.Sum([value, .. shifts]));
        outputs.AddRange(variables.Select(variable => adjoints[variable]));
        return [.. variables.Select(variable => variable.Index - SlopeOffset)];
    }

    private bool IsLeafOfH(Node node) => Markers.IsComponent(node) || node.Operation is Measure || !form.IsOuter(node);

    /// <summary>The part of an expression that lies in h, node by node, on the given values of its leaves.</summary>
    private Dictionary<Node, Node> Outer(Node root, List<Node> leaves, Node[] values, Dictionary<Node, Node>? atCentre)
    {
        var copies = new Dictionary<Node, Node>();
        for (var k = 0; k < values.Length; k++)
            copies[leaves[k]] = values[k];
        foreach (var node in Graph.Reachable([root], IsLeafOfH).FindAll(node => !IsLeafOfH(node)))
        {
            var arguments = Array.ConvertAll(node.Arguments, argument => copies[argument]);
            if (node.Operation is not TangentOf { Function: var function })
                copies[node] = graph.Apply(node.Operation, arguments);
            else if (atCentre is null)
                copies[node] = graph.Apply(function, arguments);
            else
                copies[node] = Tangent(function, Array.ConvertAll(node.Arguments, a => atCentre[a]), arguments);
        }

        return copies;
    }

    private Node Tangent(Function function, Node[] centre, Node[] arguments)
    {
        // The partials are taken of a node on distinct placeholders, which no simplification can rearrange.
        var placeholders = new Graph();
        var general = placeholders.Apply(function, [.. centre.Select((_, i) => placeholders.Leaf(Leaf.Input, i))]);
        var frozen = Array.ConvertAll(centre, argument => graph.Apply(Operations.Frozen, argument));
        Node? AtCentre(Node node, Node[] _) => node.Operation == Leaf.Input ? frozen[node.Index] : null;
        var parts = graph.Import([general, .. function.Partials(general)], AtCentre);
        Node Change(Node argument, int i) =>
            centre[i] == argument ? graph.Constant(0) : Differentiation.Chain(parts[i + 1], argument - frozen[i]);
        return graph.Sum([parts[0], .. arguments.Select(Change)]);
    }

    /// <summary>The z of each component in this mode.</summary>
    private Node[] Components(List<Node> components, int row)
    {
        var centre = Inner(components, 0, row);
        if (mode == LocalMode.Centre)
            return centre;

        var changes = Differentiation.Tangents(centre, StepOf);
        var carriers = mode == LocalMode.Carried ? Inner(components, inputs.Target, row) : centre;
        var values = new Node[centre.Length];
        for (var k = 0; k < values.Length; k++)
        {
            // A function that is part of h has put its values at the trial point into the columns itself.
            var component = Markers.IsComponent(components[k]) ? components[k][0] : components[k];
            var isPartOfH = form.FunctionOf(component) is { Function.IsSmooth: false };
            var isReady = isPartOfH || !component.DependsOn(Dependence.Decision);
            values[k] = isReady ? centre[k] : graph.Apply(Markers.StandIn, centre[k] + changes[k], carriers[k]);
            if (!isReady)
                standIns.Add(values[k]);
        }

        return values;
    }

    /// <summary>The step from the centre in a variable or a measure; null for any other leaf.</summary>
    private Node? StepOf(Node leaf) => leaf.Operation == Leaf.Input && leaf.Index < inputs.Step
        ? graph.Leaf(Leaf.Input, inputs.Step + leaf.Index)
        : null;

    /// <summary>Components of F^ν at the point whose inputs begin at <paramref name="offset"/>.</summary>
    private Node[] Inner(List<Node> components, int offset, int row, int? firstMeasure = null)
    {
        var measures = firstMeasure ?? (offset + inputs.Variables);
        Node Input(int index) => graph.Leaf(Leaf.Input, offset + index);

        // A function has the value in its first column, and the derivatives of a linear form in the rest.
        Node Columns(FormFunction place)
        {
            var value = graph.Column(place.FirstColumn);
            var terms = place.Function.Variables.Select((j, k) => graph.Column(place.FirstColumn + 1 + k) * Input(j));
            return graph.Apply(Markers.StandIn, value, graph.Sum(terms));
        }

        return graph.Import(components, (node, arguments) => node.Operation switch
        {
            _ when form.FunctionOf(node) is { } place => Columns(place),
            Measure => graph.Leaf(Leaf.Input, measures + form.MeasureOf(node).Index),
            Function { HasKinks: true } kinked when isSmoothed && node.DependsOn(Dependence.Decision) =>
                kinked.Smoothed(arguments, graph.Leaf(Leaf.Input, inputs.Widths + row)),
            _ when node.Operation == Leaf.Variable => Input(node.Index),
            _ when node.Operation == Leaf.Anchor =>
                graph.Leaf(Leaf.Input, inputs.Anchors + (offset == 0 ? 0 : inputs.AnchorLength) + node.Index),
            _ => node.Operation == Markers.Component ? arguments[0] : null,
        }, node => node.Operation is Measure);
    }
}
