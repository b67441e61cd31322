using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>
/// What a formula stands for: one expression, or a vector of values, which may be vectors of different lengths.
/// </summary>
internal sealed class Value
{
    private readonly Graph? graph;
    private Value[]? items;

    public Value(Node node)
    {
        Node = node;
        items = [];
        Size = 1;
    }

    public Value(Value[] items, int first = 1)
    {
        this.items = items;
        First = first;
        foreach (var item in items)
        {
            Size += Math.Max(item.Size, 1);
            Height = Math.Max(Height, item.Height);
        }

        Height++;
    }

    /// <summary>A row of a large matrix, whose entries become nodes only if they are asked for.</summary>
    public Value(double[] numbers, Graph graph)
    {
        this.graph = graph;
        Numbers = numbers;
        First = 1;
        Size = numbers.Length;
        Height = 1;
    }

    /// <summary>Null for a vector.</summary>
    public Node? Node { get; }

    public Value[] Items => items ??= ItemsOfNumbers();

    /// <summary>The entries, if this is a row of a large matrix.</summary>
    public double[]? Numbers { get; }

    /// <summary>The index of the first item.</summary>
    public int First { get; }

    /// <summary>The number of expressions in it, at every depth.</summary>
    public long Size { get; }

    /// <summary>How many indices it takes to reach the deepest expression.</summary>
    public int Height { get; }

    public static Value Vector(IEnumerable<Node> entries) => new([.. entries.Select(entry => new Value(entry))]);

    public IEnumerable<Node> Flatten() => Node is null ? Items.SelectMany(item => item.Flatten()) : [Node];

    private Value[] ItemsOfNumbers() => Array.ConvertAll(Numbers!, number => new Value(graph!.Constant(number)));
}
