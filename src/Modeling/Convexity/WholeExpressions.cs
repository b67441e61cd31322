using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>
/// Proves the curvature of a whole sum or product, where that of its parts does not tell. It is tried only where the
/// sum or product ends, so that a long one is read once, and not again for each of its partial results.
/// </summary>
internal sealed class WholeExpressions
{
    /// <summary>
    /// Failed proofs may read the model this many times over, which they can only do if they share long parts. By then
    /// it is all but certain that the model is not convex, and no more are tried.
    /// </summary>
    private const int MostPasses = 16;

    private readonly Facts facts;

    // By the number of a node.
    private readonly bool[] endsSum, endsProduct;

    private long allowance;

    /// <param name="facts">The facts so far.</param>
    /// <param name="roots">The expressions.</param>
    /// <param name="nodes">All their nodes.</param>
    public WholeExpressions(Facts facts, IReadOnlyList<Node> roots, List<Node> nodes)
    {
        this.facts = facts;
        endsSum = new bool[nodes[^1].Id + 1];
        foreach (var root in roots)
            endsSum[root.Id] = true;
        endsProduct = [.. endsSum];
        foreach (var node in nodes)
        {
            allowance += MostPasses * (1L + node.Arguments.Length);
            var isSum = LinearCombination.Opens(node);
            var isProduct = !isSum && Monomial.Opens(node);
            foreach (var argument in node.Arguments)
            {
                endsSum[argument.Id] |= !isSum;
                endsProduct[argument.Id] |= !isProduct;
            }
        }
    }

    /// <summary>The curvature of a node, once the facts about it and all below it are known.</summary>
    public Curvature CurvatureOf(Node node)
    {
        if (allowance < 0)
            return Curvature.Unknown;
        var ofProduct = AsProduct(node);
        return ofProduct == Curvature.Unknown ? AsSum(node) : ofProduct;
    }

    private Curvature AsSum(Node node)
    {
        if (!endsSum[node.Id] || !(LinearCombination.Opens(node) || QuadraticForm.IsProduct(node, facts)))
            return Curvature.Unknown;
        var form = QuadraticForm.Of(node, facts);
        var curvature = form.ProveCurvature();
        Charge(curvature, form.Size);
        return curvature;
    }

    private Curvature AsProduct(Node node)
    {
        // A kink inside is linearised together with the product, which then has no tangent to give a bound.
        if (!endsProduct[node.Id] || !Monomial.Opens(node) || facts[node].HasKinks || IsTermOfForm(node))
            return Curvature.Unknown;
        var monomial = new Monomial(node, facts);
        var curvature = monomial.ProveCurvature();
        Charge(curvature, monomial.Size);
        return curvature;
    }

    /// <summary>
    /// Whether a node is left to the quadratic form that it stands in, since its coefficients are constants.
    /// </summary>
    private bool IsTermOfForm(Node node)
    {
        var product = node.Operation is Multiply && node[0].IsConstant ? node[1] : node;
        return node.Dependence == Dependence.Decision && QuadraticForm.IsProduct(product, facts);
    }

    private void Charge(Curvature proved, long size) => allowance -= proved == Curvature.Unknown ? size : 0;
}
