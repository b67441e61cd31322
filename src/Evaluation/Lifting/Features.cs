using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>
/// The expressions in the data in which a template's coefficients are linear, so that their means over a group of
/// scenarios give the coefficients' means. Most are plain columns.
/// </summary>
internal sealed class Features
{
    /// <summary>The feature that is 1 in every scenario.</summary>
    public const int One = 0;

    private readonly List<Product?> products = [null];
    private readonly Dictionary<Product, Product> known = [];

    public int Count => products.Count;

    /// <summary>A feature times, or over, an expression that is free of the decision.</summary>
    public int Times(int feature, Node factor, bool divides = false)
    {
        var product = new Product(feature, factor, divides);
        if (known.TryGetValue(product, out var found))
            return found.Number;
        product.Number = products.Count;
        products.Add(product);
        known.Add(product, product);
        return product.Number;
    }

    public int Times(int feature, int other)
    {
        if (feature == One)
            return other;
        for (var rest = products[other]; rest is not null; rest = products[rest.Rest])
            feature = Times(feature, rest.Factor, rest.Divides);
        return feature;
    }

    /// <summary>1 if a feature is never negative, −1 if it is never positive, and 0 if neither is known.</summary>
    public int SignOf(int feature, CompositeForm form)
    {
        var sign = 1;
        for (var rest = products[feature]; rest is not null; rest = products[rest.Rest])
            sign *= form.RangeOf(rest.Factor).Sign;
        return sign;
    }

    /// <summary>Each feature in a graph of its own, where a measure of the data is one of the form's inputs.</summary>
    public Node[] Expressions(CompositeForm form)
    {
        var graph = new Graph();
        static bool IsMeasure(Node node) => node.Operation is Measure;
        Node? AsInput(Node node, Node[] _) =>
            IsMeasure(node) ? graph.Leaf(Leaf.Input, form.Inputs.Variables + form.MeasureOf(node).Index) : null;

        // Each second stage has a graph of its own.
        var factors = new Node[Count];
        foreach (var ofGraph in products.OfType<Product>().GroupBy(product => product.Factor.Graph))
        {
            var imported = graph.Import([.. ofGraph.Select(product => product.Factor)], AsInput, IsMeasure);
            foreach (var (product, factor) in ofGraph.Zip(imported))
                factors[product.Number] = factor;
        }

        var nodes = new Node[Count];
        nodes[One] = graph.Constant(1);
        for (var k = 1; k < nodes.Length; k++)
        {
            var (rest, _, divides) = products[k]!;
            nodes[k] = divides ? nodes[rest] / factors[k] : nodes[rest] * factors[k];
        }

        return nodes;
    }

    private sealed record Product(int Rest, Node Factor, bool Divides)
    {
        public int Number { get; set; }

        public bool Equals(Product? other) =>
            other is not null && Rest == other.Rest && Factor == other.Factor && Divides == other.Divides;

        public override int GetHashCode() => (Factor.Id * 31) + Rest;
    }
}
