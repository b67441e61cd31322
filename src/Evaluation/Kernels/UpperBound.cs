using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>An interval for each of the leading inputs of a kernel.</summary>
internal sealed record InputBox(double[] Lower, double[] Upper)
{
    public bool Contains(double[] inputs)
    {
        for (var i = 0; i < Lower.Length; i++)
        {
            if (!(inputs[i] >= Lower[i] && inputs[i] <= Upper[i]))
                return false;
        }

        return true;
    }
}

/// <summary>
/// A kernel that bounds an expression from above, in each scenario, over a box of inputs. It is interval arithmetic
/// written as expressions, so that only the ends that are needed get computed: for a maximum of minima, one end of each
/// part. The bound is NaN or +∞ wherever the expression may be undefined in the box.
/// </summary>
internal sealed class UpperBound
{
    // Bounds that lie farther apart than this are taken to be a formality, which says nothing of an input's size.
    private const double WidestTellingBounds = 1e3;

    // An input between closer bounds has a size of at least the distance between them, divided by this.
    private const double SizesInBounds = 100;

    private readonly Graph graph = new();
    private readonly Dictionary<Node, Ends> ends = [];
    private readonly List<Node> guards = [];
    private readonly Interval[] inputRanges;
    private Kernel? kernel;

    private UpperBound(Interval[] inputRanges) => this.inputRanges = inputRanges;

    /// <summary>Null if the expression holds a function for which no bound is known.</summary>
    /// <param name="expression">An expression in inputs and columns of data.</param>
    /// <param name="inputRanges">Bounds that the inputs never leave.</param>
    /// <param name="columnRange">Bounds on a column.</param>
    public static UpperBound? Of(Node expression, Interval[] inputRanges, Func<int, Interval> columnRange)
    {
        var bound = new UpperBound(inputRanges);
        foreach (var node in Graph.Reachable([expression]))
        {
            var found = node.Operation is Function function
                ? bound.OfFunction(node, function)
                : bound.OfLeaf(node, columnRange);
            if (found is null)
                return null;
            bound.ends[node] = found;
        }

        // g − g is 0, or NaN if g is not finite.
        var zeros = bound.guards.Distinct().Select(guard => guard - guard);
        var guarded = bound.graph.Sum([bound.ends[expression].High, .. zeros]);
        bound.kernel = new Kernel([guarded], finiteColumns: int.MaxValue);
        return bound;
    }

    /// <summary>The box whose half-width is a share of each input's size, within the inputs' own bounds.</summary>
    public InputBox BoxAround(double[] inputs, double radius)
    {
        var box = new InputBox(new double[inputRanges.Length], new double[inputRanges.Length]);
        for (var i = 0; i < inputRanges.Length; i++)
        {
            // An input near 0 takes its size from its bounds, if they are close enough to say anything.
            var range = inputRanges[i];
            var width = range.Upper - range.Lower;
            var leastSize = width < WidestTellingBounds ? width / SizesInBounds : 0;
            var reach = radius * Math.Max(Math.Abs(inputs[i]), leastSize);
            box.Lower[i] = Math.Max(inputs[i] - reach, range.Lower);
            box.Upper[i] = Math.Min(inputs[i] + reach, range.Upper);
        }

        return box;
    }

    /// <inheritdoc cref="Kernel.Fuse"/>
    public void Fuse() => kernel!.Fuse();

    public KernelRun Over(InputBox box) => kernel!.Bind([.. box.Lower, .. box.Upper]);

    private Ends OfLeaf(Node node, Func<int, Interval> columnRange)
    {
        var copy = graph.Copy(node, []);
        return node.Operation == Leaf.Input
            ? new Ends(copy, graph.Leaf(Leaf.Input, inputRanges.Length + node.Index), inputRanges[node.Index])
            : new Ends(copy, copy, node.IsConstant ? new Interval(node.Value, node.Value) : columnRange(node.Index));
    }

    private Ends? OfFunction(Node node, Function function)
    {
        var arguments = Array.ConvertAll(node.Arguments, argument => ends[argument]);
        var ranges = Array.ConvertAll(arguments, argument => argument.Range);
        var known = function.Range(ranges);
        var range = known.Lower <= known.Upper ? known : Interval.All;
        var directions = new int[arguments.Length];
        for (var i = 0; i < directions.Length; i++)
            directions[i] = arguments[i].IsPoint ? 1 : function.Monotonicity(i, ranges);

        Node[] ArgumentsAt(int end) => [.. arguments.Select((a, i) => directions[i] * end > 0 ? a.High : a.Low)];
        Node At(int end) => graph.Apply(function, ArgumentsAt(end));
        Ends? found;
        if (Array.IndexOf(directions, 0) < 0)
            found = new Ends(At(-1), At(1), range);
        else if (function == Operations.Multiply || function == Operations.Divide)
            found = OfCorners(function, arguments[0], arguments[1], range);
        else
            found = OfEven(function, arguments, range);

        // A guard is not finite if the function may be undefined in the box: for a quotient, if its divisor changes
        // sign.
        if (found is { IsPoint: false } && function.CanBeUndefined)
        {
            guards.Add(function == Operations.Divide
                ? graph.Apply(Operations.Sqrt, 1 / (arguments[1].Low * arguments[1].High))
                : found.Low + found.High);
        }

        return found;
    }

    /// <summary>A product, or a quotient whose divisor keeps its sign, is monotone in each argument alone.</summary>
    private Ends OfCorners(Function function, Ends a, Ends b, Interval range)
    {
        Node[] corners = [graph.Apply(function, a.Low, b.Low), graph.Apply(function, a.Low, b.High),
            graph.Apply(function, a.High, b.Low), graph.Apply(function, a.High, b.High)];
        return new Ends(graph.Apply(Operations.Min, corners), graph.Apply(Operations.Max, [.. corners]), range);
    }

    /// <summary>A function that rises with the size of each varying argument, such as a square or a norm.</summary>
    private Ends? OfEven(Function function, Ends[] arguments, Interval range)
    {
        var zero = graph.Constant(0);
        if (!function.IsEvenAndConvex)
            return null;

        Node LeastSize(Ends a) => a.IsPoint ? a.Low : graph.Apply(Operations.Max, a.Low, -a.High, zero);
        Node GreatestSize(Ends a) => a.IsPoint ? a.Low : graph.Apply(Operations.Max, a.High, -a.Low);
        var nearest = Array.ConvertAll(arguments, LeastSize);
        var farthest = Array.ConvertAll(arguments, GreatestSize);
        return new Ends(graph.Apply(function, nearest), graph.Apply(function, farthest), range);
    }

    /// <summary>The expressions for the two ends of a node over the box, and bounds that hold for every box.</summary>
    private sealed record Ends(Node Low, Node High, Interval Range)
    {
        public bool IsPoint => Low == High;
    }
}
