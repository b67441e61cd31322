namespace CompositeOpt.Modeling.Expressions;

/// <summary>
/// Collects a long sum as c·x + Σ xᵢ·(Cᵢ·x) + the other terms, with one node for c and one for each row of C.
/// </summary>
/// <param name="graph">The graph of the terms.</param>
/// <param name="expected">How many linear terms it makes room for.</param>
internal sealed class Polynomial(Graph graph, int expected = 0)
{
    private readonly List<Node> others = [];
    private readonly WeightedTerms linear = new(expected);
    private readonly OrderedDictionary<Node, WeightedTerms> rows = [];

    public void Add(Node term) => others.Add(term);

    /// <summary>Adds a finite multiple of a first-stage variable, or of an affine function of them.</summary>
    public void Add(double weight, Node variable) => linear.Add(weight, variable);

    /// <summary>Adds a finite multiple of the product of two such factors.</summary>
    public void Add(double weight, Node first, Node second)
    {
        if (!rows.TryGetValue(first, out var row))
        {
            // The rows of a form are mostly of one length.
            row = new WeightedTerms(rows.Count == 0 ? 0 : rows.GetAt(rows.Count - 1).Value.Count);
            rows.Add(first, row);
        }

        row.Add(weight, second);
    }

    public Node Sum()
    {
        List<Node> terms = [.. others, linear.Sum(graph)];
        foreach (var (variable, row) in rows)
        {
            // A short row stays apart, so that a square in it is still seen to be one.
            if (row.Count < WeightedSum.FewestTerms)
                terms.AddRange(row.Times(variable));
            else
                terms.Add(variable * row.Sum(graph));
        }

        return graph.Sum(terms);
    }
}
