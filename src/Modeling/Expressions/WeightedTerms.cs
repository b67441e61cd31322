namespace CompositeOpt.Modeling.Expressions;

/// <summary>Collects the terms of a <see cref="WeightedSum"/>.</summary>
internal sealed class WeightedTerms(int capacity = 0)
{
    private readonly List<double> weights = new(capacity);
    private readonly List<Node> nodes = new(capacity);

    public int Count => nodes.Count;

    /// <summary>Adds a finite multiple of a node, unless that is 0.</summary>
    public void Add(double weight, Node node)
    {
        if (weight == 0)
            return;
        weights.Add(weight);
        nodes.Add(node);
    }

    public Node Sum(Graph graph) => nodes.Count switch
    {
        0 => graph.Constant(0),
        1 => weights[0] * nodes[0],
        _ => graph.Apply(new WeightedSum([.. weights]), [.. nodes]),
    };

    /// <summary>Each term times a factor, as a node of its own.</summary>
    public IEnumerable<Node> Times(Node factor) => nodes.Select((node, i) => weights[i] * (factor * node));
}
