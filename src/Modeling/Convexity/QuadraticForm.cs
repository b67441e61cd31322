using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>
/// Proves the curvature of a sum by multiplying out its products of affine factors, and testing their matrix. Its other
/// terms must each have the right curvature by themselves.
/// </summary>
/// <remarks>
/// A coordinate of the form is any term of a factor: a variable, or something affine such as a variable times data.
/// The coordinates need not be independent, since a form that is convex for all their values is so for those that
/// occur.
/// </remarks>
internal sealed class QuadraticForm
{
    /// <summary>
    /// Multiplying out may double the terms that are written, and make this many more, which takes a fraction of a
    /// second. Beyond it squares of sums are left whole, and if that is not enough the form is left unproved.
    /// </summary>
    private const long MostGrowth = 1_000_000;

    private readonly Facts facts;
    private readonly bool keepsConstants;
    private readonly List<Product> products = [];
    private readonly List<LinearTerm> others = [];
    private readonly SymmetricMatrix matrix = new();
    private readonly Dictionary<Node, int> coordinates = [];
    private readonly Dictionary<Node, List<LinearTerm>> openedSums = [];
    private readonly int coordinateOfOne;

    /// <param name="root">The sum.</param>
    /// <param name="facts">What is known of its parts.</param>
    /// <param name="keepsConstants">
    /// Whether 1 and the data are coordinates too. Curvature does not depend on them.
    /// </param>
    private QuadraticForm(Node root, Facts facts, bool keepsConstants)
    {
        this.facts = facts;
        this.keepsConstants = keepsConstants;
        coordinateOfOne = matrix.Extend();
        var terms = LinearCombination.Of(root);
        Size = terms.Count;
        foreach (var term in terms)
        {
            if (IsProduct(term.Node, facts))
                products.Add(new Product(term, TermsOf(term.Node[0]), TermsOf(term.Node.Arguments[^1])));
            else
                others.Add(term);
        }

        if (GrowsTooMuch)
        {
            others.AddRange(products.Where(product => product.IsSquareOfSum).Select(product => product.Term));
            products.RemoveAll(product => product.IsSquareOfSum);
        }
    }

    /// <summary>The number of terms that were read.</summary>
    public long Size { get; private set; }

    private long Growth => products.Sum(product => Further(product.Left) * Further(product.Right));

    private bool GrowsTooMuch => Growth > MostGrowth + Size;

    public static QuadraticForm Of(Node root, Facts facts) => new(root, facts, keepsConstants: false);

    /// <summary>The same form with a coordinate for 1, so that its linear terms and its constant count.</summary>
    public static QuadraticForm Homogeneous(Node root, Facts facts) => new(root, facts, keepsConstants: true);

    /// <summary>Whether a node is the product of two affine functions of the decision, or the square of one.</summary>
    public static bool IsProduct(Node node, Facts facts)
    {
        bool IsAffine(Node factor) =>
            factor.DependsOn(Dependence.Decision) && facts[factor].Curvature == Curvature.Affine;
        return node.Operation is Multiply or Square && IsAffine(node[0]) && IsAffine(node.Arguments[^1]);
    }

    public Curvature ProveCurvature()
    {
        bool OthersAllow(int sign) => others.TrueForAll(term => facts[term.Node].Curvature.Is(term.Needs.Times(sign)));
        var mayBeConvex = OthersAllow(1);
        var mayBeConcave = OthersAllow(-1);
        if (products.Count == 0 || !(mayBeConvex || mayBeConcave) || GrowsTooMuch)
            return Curvature.Unknown;

        MultiplyOut();
        var convex = mayBeConvex && matrix.IsSemidefinite(1) ? Curvature.Convex : Curvature.Unknown;
        var concave = mayBeConcave && matrix.IsSemidefinite(-1) ? Curvature.Concave : Curvature.Unknown;
        return convex | concave;
    }

    /// <summary>Whether a <see cref="Homogeneous"/> form is never negative, and has a convex square root.</summary>
    public bool ProveSquaredNorm()
    {
        bool IsSquaredNorm(LinearTerm term) => term.Needs == Curvature.Convex && facts[term.Node].IsSquaredNorm;
        var linear = others.FindAll(term => term.Node.IsConstant || !IsSquaredNorm(term));
        if (linear.Exists(term => facts[term.Node].Curvature != Curvature.Affine) || GrowsTooMuch)
            return false;

        MultiplyOut();
        foreach (var (coordinate, weight) in InCoordinates(linear))
            matrix.Add(coordinate, coordinateOfOne, weight);
        return matrix.IsSemidefinite(1);
    }

    /// <summary>The coordinates of a factor beyond its first. Its constants make only one between them.</summary>
    private static long Further(List<LinearTerm> factor) =>
        factor.Count <= 1 ? 0 : Math.Max(factor.Count(term => !term.Node.IsConstant) - 1, 0);

    private List<LinearTerm> TermsOf(Node factor)
    {
        if (openedSums.TryGetValue(factor, out var known))
            return known;
        var terms = LinearCombination.Of(factor);
        Size += terms.Count;
        if (terms.Count > 1)
            openedSums.Add(factor, terms);
        return terms;
    }

    private void MultiplyOut()
    {
        Size += Growth;
        foreach (var product in products)
        {
            var right = InCoordinates(product.Right);
            foreach (var (i, first) in InCoordinates(product.Left))
            {
                var scaled = product.Term.Weight * first;
                foreach (var (j, second) in right)
                    matrix.Add(i, j, scaled * second);
            }
        }

        AddSquaredMeans();
    }

    /// <summary>
    /// The mean of e² is the square of e's mean, which joins the form, plus a variance, which is convex.
    /// </summary>
    private void AddSquaredMeans()
    {
        var means = coordinates.Where(entry => entry.Key.Operation is Mean).ToDictionary(e => e.Key[0], e => e.Value);
        foreach (var term in others.Where(term => term.Node.Operation is Mean && term.Node[0].Operation is Square))
        {
            var square = term.Node[0];
            if (IsProduct(square, facts) && means.TryGetValue(square[0], out var mean))
                matrix.Add(mean, mean, term.Weight);
        }
    }

    private List<Entry> InCoordinates(List<LinearTerm> terms)
    {
        var entries = new List<Entry>(terms.Count);
        var constant = default(Coefficient);
        foreach (var (node, weight, _) in terms)
        {
            if (!keepsConstants && !node.DependsOn(Dependence.Decision))
                continue;
            if (node.IsConstant)
                constant += weight * new Coefficient(node.Value);
            else
                entries.Add(new Entry(CoordinateOf(node), weight));
        }

        if (!constant.IsZero)
            entries.Add(new Entry(coordinateOfOne, constant));
        return entries;
    }

    private int CoordinateOf(Node node)
    {
        if (coordinates.TryGetValue(node, out var known))
            return known;
        var coordinate = matrix.Extend();
        coordinates.Add(node, coordinate);
        return coordinate;
    }

    private sealed record Entry(int Coordinate, Coefficient Weight);

    private sealed record Product(LinearTerm Term, List<LinearTerm> Left, List<LinearTerm> Right)
    {
        public bool IsSquareOfSum => Term.Node.Operation is Square && Left.Count > 1;
    }
}
