using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>
/// An expression as ±c·∏|uᵢ|^aᵢ, where c does not depend on the decision. This one shape holds geometric means,
/// reciprocals of products, a square over a linear function, norms, and entropies.
/// </summary>
internal sealed class Monomial
{
    /// <summary>Sums of exponents within this of each other count as equal, as ten times 0.1 and 1 should.</summary>
    private const double ExponentRounding = 1e-13;

    private readonly Facts facts;
    private readonly List<Factor> factors = [];

    // The sign of c; 0 if it is not known.
    private readonly int signOfData = 1;

    public Monomial(Node root, Facts facts)
    {
        this.facts = facts;
        var reached = new Dictionary<Node, Factor> { [root] = new(root, 1, IsSigned: true) };
        foreach (var node in Enumerable.Reverse(Graph.Reachable([root], node => !Opens(node))))
        {
            Size++;
            if (reached.GetValueOrDefault(node) is not { } factor)
                continue;
            if (Opens(node))
                Spread(factor, reached);
            else if (node.DependsOn(Dependence.Decision))
                factors.Add(factor);
            else if (factor.IsSigned)
                signOfData *= facts[node].Range.Sign;
        }
    }

    /// <summary>The number of nodes and terms that were read.</summary>
    public long Size { get; private set; }

    public static bool Opens(Node node) => node.DependsOn(Dependence.Decision)
        && (node.Operation is Multiply or Divide or Square or Cube or Sqrt
            || (node.Operation is Power && node[1].IsConstant));

    /// <summary>The power to which a node that <see cref="Opens"/> raises one of its arguments.</summary>
    public static double ExponentOf(Node node, int argument) => node.Operation switch
    {
        Divide when argument == 1 => -1,
        Square => 2,
        Cube => 3,
        Sqrt => 0.5,
        Power => argument == 0 ? node[1].Value : 0,
        _ => 1,
    };

    /// <summary>
    /// Convex, concave or unknown. It is never affine, since factors that cancel still limit the domain.
    /// </summary>
    public Curvature ProveCurvature()
    {
        if (signOfData == 0)
            return Curvature.Unknown;
        if (IsEntropy())
            return Curvature.Convex.Times(signOfData);

        var sign = factors.Aggregate(signOfData, (product, factor) => product * SignOf(factor));
        if (sign != 0 && IsConvex())
            return Curvature.Convex.Times(sign);
        if (sign != 0 && IsGeometricMean())
            return Curvature.Concave.Times(sign);
        return IsPowerOfNorm(out sign) ? Curvature.Convex.Times(sign) : Curvature.Unknown;
    }

    private static void Spread(Factor factor, Dictionary<Node, Factor> reached)
    {
        var node = factor.Base;
        for (var i = 0; i < node.Arguments.Length; i++)
        {
            var power = ExponentOf(node, i);
            var known = reached.GetValueOrDefault(node[i]) ?? new Factor(node[i], 0, IsSigned: false);
            var passesSign = factor.IsSigned && double.IsOddInteger(power);
            var exponent = known.Exponent + (factor.Exponent * power);
            reached[node[i]] = new Factor(node[i], exponent, known.IsSigned ^ passesSign);
        }
    }

    private int SignOf(Factor factor) => factor.IsSigned ? facts[factor.Base].Range.Sign : 1;

    /// <summary>Whether |u| has a curvature.</summary>
    private bool HasSize(Factor factor, Curvature needed)
    {
        var fact = facts[factor.Base];
        return fact.Range.Sign == 0
            ? needed == Curvature.Convex && fact.Curvature == Curvature.Affine
            : fact.Curvature.Times(fact.Range.Sign).Is(needed);
    }

    private bool IsConcaveDivisor(Factor factor) => factor.Exponent <= 0 && HasSize(factor, Curvature.Concave);

    /// <summary>
    /// Positive numbers' product of powers is convex if all are divisors, or all but one that outweighs them.
    /// </summary>
    private bool IsConvex() => factors.FindAll(factor => !IsConcaveDivisor(factor)) switch
    {
        [] => true,
        [var numerator] => HasSize(numerator, Curvature.Convex) && Outweighs(numerator, numerator.Exponent),
        _ => false,
    };

    /// <summary>
    /// Whether the exponents add up to 1 or more, with <paramref name="exponent"/> for that of one factor.
    /// </summary>
    private bool Outweighs(Factor numerator, double exponent) =>
        exponent + factors.Where(factor => factor != numerator).Sum(factor => factor.Exponent) >= 1 - ExponentRounding;

    /// <summary>
    /// The factors must stay away from 0. Where two of them vanish the chain rule gives a slope of 0, whose tangent
    /// does not lie above the function, so that a bound from it would be false.
    /// </summary>
    private bool IsGeometricMean()
    {
        bool IsConcaveFactor(Factor factor) =>
            factor.Exponent >= 0 && HasSize(factor, Curvature.Concave) && facts[factor.Base].Range.Magnitude.Lower > 0;
        return factors.TrueForAll(IsConcaveFactor) && factors.Sum(factor => factor.Exponent) <= 1 + ExponentRounding;
    }

    /// <summary>As <see cref="IsConvex"/>, for a numerator that is the square of a convex function.</summary>
    private bool IsPowerOfNorm(out int sign)
    {
        sign = factors.Where(IsConcaveDivisor).Aggregate(signOfData, (product, factor) => product * SignOf(factor));
        if (factors.FindAll(factor => !IsConcaveDivisor(factor)) is not [var numerator])
            return false;
        if (!Outweighs(numerator, 2 * numerator.Exponent))
            return false;
        if (facts[numerator.Base].IsSquaredNorm)
            return true;

        var form = QuadraticForm.Homogeneous(numerator.Base, facts);
        var isSquaredNorm = form.ProveSquaredNorm();
        Size += form.Size;
        return isSquaredNorm;
    }

    /// <summary>Whether it is an affine u times a sum of logarithms, with which it makes a convex function.</summary>
    private bool IsEntropy()
    {
        if (factors is not [{ Exponent: 1, IsSigned: true } first, { Exponent: 1, IsSigned: true } second])
            return false;
        return IsEntropy(first.Base, second.Base) || IsEntropy(second.Base, first.Base);
    }

    /// <summary>
    /// u·log(uᵃ/∏vᵢ^bᵢ) is Σ bᵢ·u·log(u/vᵢ) + (a − Σbᵢ)·u·log u. Each of those is convex for a concave vᵢ, if no weight
    /// is negative.
    /// </summary>
    private bool IsEntropy(Node u, Node logarithms)
    {
        if (facts[u].Curvature != Curvature.Affine || facts[logarithms].Curvature == Curvature.Affine)
            return false;

        var terms = LinearCombination.Of(logarithms).FindAll(term => term.Node.DependsOn(Dependence.Decision));
        Size += terms.Count;
        if (!terms.TrueForAll(term => term.Node.Operation is Log && term.Needs != Curvature.Affine))
            return false;

        // The logarithm of u itself is defined only where u is positive.
        if (facts[u].Range.Sign <= 0 && !terms.Exists(term => term.Node[0] == u))
            return false;

        var degree = 0.0;
        var size = 0.0;
        foreach (var term in terms)
        {
            var inner = new Monomial(term.Node[0], facts);
            Size += inner.Size;
            foreach (var factor in inner.factors.Select(f => f with { Exponent = f.Exponent * term.Weight.Value }))
            {
                if (factor.Base != u && !IsConcaveDivisor(factor))
                    return false;
                degree += factor.Exponent;
                size += Math.Abs(factor.Exponent);
            }
        }

        return degree >= -ExponentRounding * size;
    }

    /// <param name="Base">The expression u.</param>
    /// <param name="Exponent">The power of |u|.</param>
    /// <param name="IsSigned">Whether the product changes its sign with u.</param>
    private sealed record Factor(Node Base, double Exponent, bool IsSigned);
}
