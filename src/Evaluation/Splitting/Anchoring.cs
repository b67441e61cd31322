using CompositeOpt.Core.Sets;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Differences;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Expressions.Sets;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// Rewrites differences of convex functions and squared distances as the F̄ of Algorithm 3, in terms of an anchor x_k.
/// Where a larger value is worse, f¹ − f² becomes f¹ less the linearisation of f², and where it is better the roles
/// change. A squared distance becomes that to the anchor's projection. With the anchor at x itself, every value is that
/// of the model as written.
/// </summary>
internal sealed class Anchoring
{
    private readonly int variables;
    private readonly Graph graph;
    private readonly Facts? facts;
    private readonly List<PlacedSet> softSets = [];

    // For each node that holds a difference: a bound from above, one from below, and the node with nothing linearised.
    private readonly Dictionary<Node, Forms> forms = [];

    public Anchoring(Model model, StandardRows standard)
    {
        variables = model.Variables.Sum(variable => variable.Size);
        graph = standard.Objective.Graph;
        var constraints = Array.FindAll(standard.Constraints, constraint => !IsSet(constraint.Source));
        HardSets = [.. model.Constraints.Where(IsSet).Select(set => Place(set.Left, set.Origin))];
        Rows = standard with { Constraints = constraints };

        Node[] roots = [standard.Objective, .. constraints.Select(constraint => constraint.Body)];
        var nodes = Graph.Reachable(roots);
        if (!nodes.Exists(node => node.Operation is DifferenceOfConvex or SetOperation))
            return;

        facts = new Facts(model, roots);
        Length = variables;
        foreach (var node in nodes)
        {
            if (node.Operation is DifferenceOfConvex or Dist2 || Array.Exists(node.Arguments, forms.ContainsKey))
                forms[node] = Rewrite(node);
        }

        Rows = new StandardRows(Take(standard.Objective, 1),
            Array.ConvertAll(constraints, c => c with { Body = Take(c.Body, c.IsEquality ? 0 : 1) }));
    }

    /// <summary>The objective, and the constraints other than sets.</summary>
    public StandardRows Rows { get; }

    public PlacedSet[] HardSets { get; }

    /// <summary>The parts of each dc whose convexity rests on the user's word alone.</summary>
    public List<ConvexityClaim> Claims { get; } = [];

    /// <summary>How many inputs an anchor takes; 0 if the model needs none.</summary>
    public int Length { get; private set; }

    /// <summary>Writes the inputs for an anchor.</summary>
    public void Write(double[] anchor, Span<double> inputs)
    {
        if (Length == 0)
            return;
        anchor.CopyTo(inputs);
        var next = variables;
        foreach (var set in softSets)
        {
            set.Nearest(anchor).CopyTo(inputs[next..]);
            next += set.Variables.Length;
        }
    }

    private static bool IsSet(Constraint constraint) => constraint.Left.Operation is SetOperation;

    private static PlacedSet Place(Node set, Origin? origin) =>
        ((SetOperation)set.Operation).Place(set, $"'{origin?.Text}'");

    private static InputException Fault(Node node, string complaint)
    {
        var origin = node.Graph.OriginOf(node);
        return new InputException($"'{origin?.Text ?? node.Operation.Name}' {complaint}", origin?.Location);
    }

    private Forms FormsOf(Node node) => forms.GetValueOrDefault(node) ?? new Forms(node, node, node);

    /// <summary>The form of an expression for a position. Only a squared distance lacks some.</summary>
    private Node Take(Node root, int position) => FormsOf(root).At(position) ?? throw Fault(
        Graph.Reachable([root]).First(node => node.Operation is Dist2),
        "may stand only where a larger value is worse, such as in a cost or on the lesser side of an inequality");

    private Forms Rewrite(Node node)
    {
        if (node.Operation is Dist2)
            return new Forms(DistanceToProjection(node), null, null);
        if (node.Operation is DifferenceOfConvex difference)
            return Difference(node, difference);

        var ranges = facts!.ArgumentRanges(node);
        int Direction(int i) => node.Operation is Function function ? function.Monotonicity(i, ranges) : 1;
        Node? With(Func<int, Node?> argument)
        {
            Node?[] arguments = [.. node.Arguments.Select((_, i) => argument(i))];
            return Array.Exists(arguments, a => a is null) ? null : graph.Copy(node, arguments!);
        }

        // A convex function that is even in each argument is largest at the far end of the range between that
        // argument's bounds.
        var isEven = node.Operation is Function { IsEvenAndConvex: true };
        Node? Upper(int i) => isEven && forms.GetValueOrDefault(node[i]) is { Upper: { } upper, Lower: { } lower }
            ? graph.Apply(Operations.Max, upper, -lower, graph.Constant(0))
            : FormsOf(node[i]).At(Direction(i));

        // Only monotonicity on the whole line lets a bound through, since a linearisation can leave the range of the
        // true values.
        for (var i = 0; i < ranges.Length; i++)
            ranges[i] = forms.ContainsKey(node[i]) && FormsOf(node[i]).Plain is not null ? Interval.All : ranges[i];
        Node? Lower(int i) => FormsOf(node[i]).At(-Direction(i));
        return new Forms(With(Upper), With(Lower), With(i => FormsOf(node[i]).Plain));
    }

    private Forms Difference(Node node, DifferenceOfConvex difference)
    {
        var arguments = Array.ConvertAll(node.Arguments, argument => Take(argument, 0));
        if (difference is ConcavePenalty && !IsConvexAndNonnegative(facts![node[0]]))
            throw Fault(node, "needs an argument that is convex and never negative, such as abs(x) or norm2(x)");
        for (var i = 0; i < 2 && difference is Dc; i++)
        {
            if (!Facts.IsConvex(facts![node[i]].Curvature, 1))
                Claims.Add(new ConvexityClaim(arguments[i], i == 0 ? "first" : "second", graph.OriginOf(node)));
        }

        // A part that cannot be linearised is left as it is, and the split says why it may not stand there.
        var (first, second) = difference.Parts(graph, arguments);
        return new Forms(first - (Linearised(second) ?? second), (Linearised(first) ?? first) - second, first - second);
    }

    private static bool IsConvexAndNonnegative(Fact fact) => fact.Range.Lower >= 0 && Facts.IsConvex(fact.Curvature, 1);

    private Node DistanceToProjection(Node node)
    {
        var set = Place(node[0], graph.OriginOf(node[0]));
        softSets.Add(set);
        var first = Length;
        Length += set.Variables.Length;
        var offsets = set.Variables.Select((j, k) => graph.Variable(j) - graph.Leaf(Leaf.Anchor, first + k));
        return graph.Sum(offsets.Select(offset => graph.Apply(Operations.Square, offset)));
    }

    /// <summary>Whether a node varies with the decision, but has no formula for its derivative.</summary>
    private static bool LacksDerivative(Node node) => node.DependsOn(Dependence.Decision)
        && (node.Operation is WorstCaseMeasure or not (Function or Measure)) && node.Operation != Leaf.Variable;

    /// <summary>
    /// The tangent at the anchor, by a forward sweep; null if it holds a risk measure or a second stage.
    /// </summary>
    private Node? Linearised(Node convex)
    {
        if (Graph.Reachable([convex]).Exists(LacksDerivative))
            return null;

        var atAnchor = graph.Import(
            [convex], (node, _) => node.Operation == Leaf.Variable ? graph.Leaf(Leaf.Anchor, node.Index) : null)[0];
        var changes = new Dictionary<Node, Node>();
        foreach (var node in Graph.Reachable([atAnchor]))
        {
            if (node.Operation != Leaf.Anchor && !Array.Exists(node.Arguments, changes.ContainsKey))
                continue;
            changes[node] = node.Operation switch
            {
                Function function => graph.Sum(function.Partials(node).Zip(node.Arguments)
                    .Where(pair => changes.ContainsKey(pair.Second))
                    .Select(pair => Differentiation.Chain(pair.First, changes[pair.Second]))),
                Measure => graph.Apply(node.Operation, changes[node[0]]),
                _ => graph.Variable(node.Index) - node,
            };
        }

        return changes.TryGetValue(atAnchor, out var change) ? atAnchor + change : atAnchor;
    }

    private sealed record Forms(Node? Upper, Node? Lower, Node? Plain)
    {
        public Node? At(int position) => position > 0 ? Upper : position < 0 ? Lower : Plain;
    }
}
