using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>The algebra of curvatures.</summary>
internal static class Curvatures
{
    /// <summary>The curvature of a function's multiple by a number that is not 0.</summary>
    public static Curvature Times(this Curvature curvature, double factor) => curvature switch
    {
        Curvature.Convex when factor < 0 => Curvature.Concave,
        Curvature.Concave when factor < 0 => Curvature.Convex,
        _ => curvature,
    };

    public static bool Is(this Curvature curvature, Curvature needed) => (curvature & needed) == needed;
}
