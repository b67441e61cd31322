using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>
/// Rules for the curvature of the logarithm, and of the square root, of a function that is never negative. Either can
/// be convex although it is a concave function of a convex one, as in log(1 + exp(u)) and a standard deviation.
/// </summary>
internal static class PositiveFunctions
{
    /// <summary>What a node's operation tells of the curvature of its logarithm.</summary>
    public static Curvature LogCurvatureOf(Node node, Facts facts) => node.Operation switch
    {
        Exp => facts[node[0]].Curvature,
        Cosh when facts[node[0]].Curvature == Curvature.Affine => Curvature.Convex,

        // By Hölder's inequality, sums of log-convex functions are log-convex.
        Sum or Mean or Total => Common(node, facts, _ => 1) & Curvature.Convex,
        Subtract when IsComplementOfShare(node, facts) => Curvature.Concave,
        _ when Monomial.Opens(node) => Common(node, facts, argument => Monomial.ExponentOf(node, argument)),
        _ => Curvature.Unknown,
    };

    /// <summary>Whether a node's operation shows that it is never negative, and has a convex square root.</summary>
    public static bool IsSquaredNorm(Node node, Facts facts)
    {
        bool IsWeight(Node factor) => !factor.DependsOn(Dependence.Decision) && facts[factor].Range.Sign > 0;
        bool IsMultiple(Node factor, Node of) => IsWeight(factor) && facts[of].IsSquaredNorm;
        return node.Operation switch
        {
            Square => facts[node].Curvature.Is(Curvature.Convex),
            Sum or Mean or Total => Array.TrueForAll(node.Arguments, argument => facts[argument].IsSquaredNorm),
            Multiply => IsMultiple(node[0], node[1]) || IsMultiple(node[1], node[0]),
            Divide => IsMultiple(node[1], node[0]),
            _ => false,
        };
    }

    /// <summary>The curvature of a weighted sum of the arguments' logarithms.</summary>
    private static Curvature Common(Node node, Facts facts, Func<int, double> weight)
    {
        var common = Curvature.Affine;
        for (var i = 0; i < node.Arguments.Length; i++)
        {
            if (weight(i) != 0)
                common &= facts[node[i]].LogCurvature.Times(weight(i));
        }

        return common;
    }

    /// <summary>
    /// 1 − a/(a + b) is 1/(1 + a/b), which is log-concave if a/b is log-convex, as for the logistic function.
    /// </summary>
    private static bool IsComplementOfShare(Node node, Facts facts)
    {
        if (!node[0].Is(1) || node[1] is not { Operation: Divide, Arguments: [var a, { Operation: Sum } whole] })
            return false;
        if (whole.Arguments is not [var first, var second] || (first != a && second != a))
            return false;
        var b = first == a ? second : first;
        return facts[a].LogCurvature.Is(Curvature.Convex) && facts[b].LogCurvature.Is(Curvature.Concave);
    }
}
