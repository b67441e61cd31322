using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// Divides expressions into h and F. From the top down, an operation belongs to h for as long as it is convex in its
/// position and has something nonsmooth below it. What is left is marked as <see cref="Markers.Component"/>s of F, in
/// which kinks are smoothed.
/// </summary>
/// <remarks>
/// A position is the sign with which a node counts: 1 where larger is worse, −1 where it is better, and 0 if both
/// occur.
/// </remarks>
internal sealed class Splitter(Facts facts)
{
    private readonly Dictionary<Place, Node> split = [];

    /// <summary>Whether F has kinks.</summary>
    public bool IsSmoothed { get; private set; }

    /// <summary>Whether some kink in F is not concave in its position.</summary>
    public bool HasConvexKinkInF { get; private set; }

    /// <summary>The signs under which the ratios that it has kept in h are convex in their local models.</summary>
    public List<AssumedSign> AssumedSigns { get; } = [];

    /// <summary>The expression with its components marked, such that the position times it is convex in them.</summary>
    public Node Split(Node root, int position)
    {
        var pending = new Stack<Place>([new Place(root, position)]);
        var plans = new Dictionary<Place, Plan?>();
        while (pending.TryPeek(out var place))
        {
            if (split.ContainsKey(place))
            {
                pending.Pop();
            }
            else if (plans.TryGetValue(place, out var plan))
            {
                split[place] = Build(place, plan);
            }
            else
            {
                plan = PlanFor(place);
                plans[place] = plan;
                for (var i = 0; i < plan?.Positions.Length; i++)
                    pending.Push(new Place(place.Node[i], plan.Positions[i]));
            }
        }

        NoteKinksInF(new Place(root, position), plans);
        return split[new Place(root, position)];
    }

    private static InputException Misplaced(Node rigid, Place place)
    {
        var origin = rigid.Graph.OriginOf(rigid);
        var around = place.Node == rigid ? null : rigid.Graph.OriginOf(place.Node);
        var why = place.Position < 0 ? "here a larger value is better" : "here a larger value can be better or worse";
        var where = around is null ? "" : $" (in '{around.Text}')";
        var isSpread = place.Position == 0 && rigid.Operation == Leaf.Recourse;
        var advice = isSpread ? "; to guard against its spread, use mean_semideviation, entropic or cvar" : "";
        return new InputException(
            $"'{origin?.Text ?? rigid.Operation.Name}' may stand only where a larger value is worse, "
            + $"such as in a cost or on the lesser side of an inequality, but {why}{where}{advice}", origin?.Location);
    }

    /// <summary>The values that each argument of a node can take once it is linearised.</summary>
    private static Interval[] Reach(Node node, Interval[] ranges, int[] positions, bool isClamped)
    {
        var reach = new Interval[ranges.Length];
        for (var i = 0; i < reach.Length; i++)
        {
            var lower = isClamped && positions[i] > 0 ? ranges[i].Lower : double.NegativeInfinity;
            var upper = isClamped && positions[i] < 0 ? ranges[i].Upper : double.PositiveInfinity;
            reach[i] = node[i].DependsOn(Dependence.Decision) ? new Interval(lower, upper) : ranges[i];
        }

        return reach;
    }

    private static Node Clamped(Node argument, Interval reach, int position)
    {
        var graph = argument.Graph;
        if (position > 0 && double.IsFinite(reach.Lower))
            return graph.Apply(Operations.Max, argument, graph.Constant(reach.Lower));
        if (position < 0 && double.IsFinite(reach.Upper))
            return graph.Apply(Operations.Min, argument, graph.Constant(reach.Upper));
        return argument;
    }

    /// <summary>How to keep a node in h; null if it is a component or a constant.</summary>
    private Plan? PlanFor(Place place)
    {
        var (node, position) = place;
        var fact = facts[node];
        if (fact.Rigid is { } rigid && (position == 0 || (rigid == node && position < 0)))
            throw Misplaced(rigid, place);
        if (!fact.HasKinks || position == 0 || node.Operation is Leaf)
            return null;
        if (node.Operation is Measure)
            return new Plan([.. node.Arguments.Select((_, i) => i == 0 ? position : 0)], null, IsTangent: false);

        var function = (Function)node.Operation;
        var ranges = facts.ArgumentRanges(node);
        var positions = new int[ranges.Length];
        for (var i = 0; i < positions.Length; i++)
            positions[i] = facts[node[i]].HasKinks ? position * function.Monotonicity(i, ranges) : 0;

        var signs = AssumedSign.For(node, position, positions, facts);
        if (signs.Length > 0)
            return new Plan(positions, null, IsTangent: true) { Signs = signs };

        // A linearised argument can leave the range of the true one. The function must keep its shape wherever that
        // goes: either on the whole line, or on the half that holds the true values, to which the argument is then
        // clamped.
        foreach (var isClamped in (bool[])[false, true])
        {
            var reach = Reach(node, ranges, positions, isClamped);
            bool KeepsDirection(int i) =>
                positions[i] == 0 || positions[i] == position * function.Monotonicity(i, reach);
            var isConvex = Facts.IsConvex(function.CurvatureOn(node, reach), position);
            if (isConvex && Enumerable.Range(0, reach.Length).All(KeepsDirection))
                return new Plan(positions, isClamped ? reach : null, IsTangent: false);
        }

        return fact.Rigid is null ? null : new Plan(positions, null, IsTangent: true);
    }

    private Node Build(Place place, Plan? plan)
    {
        var node = place.Node;
        var graph = place.Node.Graph;
        if (plan is null)
            return node.DependsOn(Dependence.Decision) ? Component(node) : node;

        var arguments = new Node[plan.Positions.Length];

        // If every kink below has gone to F after all, the node is smooth in its components, and joins them.
        var isKink = node.Operation is WorstCaseMeasure or Function { HasKinks: true };
        var keepsKink = isKink || facts[node].Rigid is not null;
        for (var i = 0; i < arguments.Length; i++)
        {
            arguments[i] = split[new Place(node[i], plan.Positions[i])];
            keepsKink |= arguments[i] != node[i] && arguments[i].Operation != Markers.Component;
            if (plan.Clamp is { } reach)
                arguments[i] = Clamped(arguments[i], reach[i], plan.Positions[i]);
        }

        if (!keepsKink)
            return Component(node);
        foreach (var sign in plan.Signs)
            AssumedSigns.Add(sign with { Parts = arguments });
        if (plan.IsTangent)
            return graph.Apply(new TangentOf((Function)node.Operation), arguments);
        return graph.Copy(node, arguments);
    }

    private static Node Component(Node node) => node.Graph.Apply(Markers.Component, node);

    /// <summary>Follows the positions on into F.</summary>
    private void NoteKinksInF(Place root, Dictionary<Place, Plan?> plans)
    {
        var pending = new Stack<Place>(plans.Keys.Where(place => plans[place] is null).Append(root)
            .Where(place => split[place].Operation == Markers.Component));
        var seen = new HashSet<Place>();
        while (pending.TryPop(out var place))
        {
            var node = place.Node;
            var isNew = seen.Add(place);
            if (!isNew || !facts[node].HasKinks)
                continue;

            var function = node.Operation as Function;
            var ranges = facts.ArgumentRanges(node);
            if (function is { HasKinks: true })
            {
                IsSmoothed = true;
                HasConvexKinkInF |= !Facts.IsConvex(function.CurvatureOn(node, ranges), -place.Position);
            }

            for (var i = 0; i < ranges.Length; i++)
                pending.Push(new Place(node[i], place.Position * (function?.Monotonicity(i, ranges) ?? 1)));
        }
    }

    private sealed record Place(Node Node, int Position);

    /// <param name="Positions">The position of each argument.</param>
    /// <param name="Clamp">The ranges to which the arguments are clamped, if they must be.</param>
    /// <param name="IsTangent">Whether the operation is not convex, so that its tangent is kept.</param>
    private sealed record Plan(int[] Positions, Interval[]? Clamp, bool IsTangent)
    {
        public AssumedSign[] Signs { get; init; } = [];
    }
}
