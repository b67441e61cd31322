using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>
/// What a formula stands for: one expression, or a vector of values, which may be vectors of different lengths.
/// </summary>
internal sealed class Value
{
    public Value(Node node)
    {
        Node = node;
        Items = [];
        Size = 1;
    }

    public Value(Value[] items, int first = 1)
    {
        Items = items;
        First = first;
        foreach (var item in items)
        {
            Size += Math.Max(item.Size, 1);
            Height = Math.Max(Height, item.Height);
        }

        Height++;
    }

    /// <summary>Null for a vector.</summary>
    public Node? Node { get; }

    public Value[] Items { get; }

    /// <summary>The index of the first item.</summary>
    public int First { get; }

    /// <summary>The number of expressions in it, at every depth.</summary>
    public long Size { get; }

    /// <summary>How many indices it takes to reach the deepest expression.</summary>
    public int Height { get; }

    public static Value Vector(IEnumerable<Node> entries) => new([.. entries.Select(entry => new Value(entry))]);

    public IEnumerable<Node> Flatten() => Node is null ? Items.SelectMany(item => item.Flatten()) : [Node];
}
