using System.Numerics;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// The values of many small expressions over a batch of scenarios, such as the entries of a second stage. One that does
/// not depend on the scenario is a single number, found once for each point; any other is a column.
/// </summary>
internal sealed unsafe class Sheet
{
    /// <summary>
    /// The doubles in any processor's widest vector. A capacity that is a multiple of it suits them all.
    /// </summary>
    public const int WidestVector = 8;

    private readonly List<Node> perPoint = [], perScenario = [];
    private readonly Dictionary<Node, int> places = [];
    private readonly Dictionary<int, int> inputPlaces = [];
    private readonly List<(Function Function, int A, int MaskA, int B, int MaskB, int Result)> steps = [];
    private readonly double[] cells;
    private readonly int capacity;

    public Sheet(IEnumerable<Node> roots, int capacity)
    {
        this.capacity = capacity;
        var size = 0;
        foreach (var node in Graph.Reachable(roots))
        {
            // The odd stride keeps one scenario's cells out of a single set of the cache.
            places[node] = size;
            size += Varies(node) ? capacity + (2 * Vector<double>.Count) : Vector<double>.Count;
            if (node.Operation == Leaf.Column)
                inputPlaces[node.Index] = places[node];
            else
                (Varies(node) ? perScenario : perPoint).Add(node);
        }

        cells = new double[size];
        foreach (var node in perScenario)
        {
            var (a, mask) = (places[node[0]], Mask(node[0]));
            foreach (var b in node.Arguments.Length == 1 ? node.Arguments : node.Arguments[1..])
            {
                steps.Add(((Function)node.Operation, a, mask, places[b], Mask(b), places[node]));
                (a, mask) = (places[node], -1);
            }
        }
    }

    /// <summary>The indices of the <see cref="Leaf.Column"/> nodes that the caller must fill.</summary>
    public IReadOnlyCollection<int> Inputs => inputPlaces.Keys;

    public static bool Varies(Node node) => node.DependsOn(Dependence.Scenario);

    public Cell this[Node node] => new(cells, places[node], Mask(node));

    public bool Reads(int column) => inputPlaces.ContainsKey(column);

    public Cell Input(int column) => new(cells, inputPlaces[column], -1);

    /// <summary>
    /// Finds all that does not depend on the scenario, from the variables and the <see cref="Leaf.Input"/> numbers.
    /// </summary>
    public void MoveTo(ReadOnlySpan<double> point, ReadOnlySpan<double> numbers)
    {
        var arguments = new double[8];
        foreach (var node in perPoint)
        {
            if (node.Arguments.Length > arguments.Length)
                arguments = new double[2 * node.Arguments.Length];
            for (var k = 0; k < node.Arguments.Length; k++)
                arguments[k] = cells[places[node[k]]];
            var given = arguments.AsSpan(0, node.Arguments.Length);
            var value = node.Operation is Function function ? function.Evaluate(given)
                : node.IsConstant ? node.Value
                : node.Operation == Leaf.Variable ? point[node.Index]
                : numbers[node.Index];
            cells.AsSpan(places[node], Vector<double>.Count).Fill(value);
        }
    }

    /// <summary>Finds the columns for the first scenarios of the batch.</summary>
    public void Compute(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, capacity);
        var padded = (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        fixed (double* c = cells)
        {
            foreach (var (function, a, maskA, b, maskB, result) in steps)
                function.Run(c + a, maskA, c + b, maskB, c + result, padded);
        }
    }

    private static int Mask(Node node) => Varies(node) ? -1 : 0;
}
