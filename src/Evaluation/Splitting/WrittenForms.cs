using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>Gathers a quadratic form that is written out term by term into the rows of its matrix.</summary>
internal static class WrittenForms
{
    /// <summary>A sum of fewer terms, a matrix of order 64, is differentiated in milliseconds as it stands.</summary>
    public const int FewestTerms = 4096;

    /// <summary>A term is opened this far: enough for a sign, two constants and two variables.</summary>
    private const int MostDepth = 4;

    /// <summary>The sum of some terms by rows; null unless they make a form with long rows.</summary>
    public static Node? Gathered(Node[] terms)
    {
        if (terms.Length < FewestTerms)
            return null;

        var polynomial = new Polynomial(terms[0].Graph);
        var rows = new HashSet<Node>();
        var products = 0;
        List<Node> variables = [];
        foreach (var term in terms)
        {
            variables.Clear();
            var weight = WeightOf(term, variables, 0);
            if (variables is not [var first, var second] || !double.IsFinite(weight))
            {
                polynomial.Add(term);
                continue;
            }

            polynomial.Add(weight, first, second);
            rows.Add(first);
            products++;
        }

        return products >= Math.Max(FewestTerms, WeightedSum.FewestTerms * rows.Count) ? polynomial.Sum() : null;
    }

    /// <summary>The constant of a product, whose variables are listed; NaN if it has any other factor.</summary>
    private static double WeightOf(Node node, List<Node> variables, int depth)
    {
        if (node.Operation == Leaf.Variable)
        {
            variables.Add(node);
            return 1;
        }

        if (node.Operation is not (Multiply or Square) || depth == MostDepth)
            return node.IsConstant ? node.Value : double.NaN;
        return WeightOf(node[0], variables, depth + 1) * WeightOf(node.Arguments[^1], variables, depth + 1);
    }
}
