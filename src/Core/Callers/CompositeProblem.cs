namespace CompositeOpt;

/// <summary>
/// Returns a function's value at a point, and writes a gradient or subgradient. A value that is not finite means
/// "undefined".
/// </summary>
/// <param name="point">Where to evaluate.</param>
/// <param name="gradient">As long as the point, and 0 on entry.</param>
public delegate double ScalarOracle(ReadOnlySpan<double> point, Span<double> gradient);

/// <summary>Writes the values and the Jacobian of a smooth mapping at a point.</summary>
/// <param name="point">Where to evaluate.</param>
/// <param name="values">One entry for each component.</param>
/// <param name="jacobian">The gradients of the components, one after another; 0 on entry.</param>
public delegate void MappingOracle(ReadOnlySpan<double> point, Span<double> values, Span<double> jacobian);

/// <summary>The function h(F(x)).</summary>
/// <param name="Outer">h, which is convex and finite, and may have kinks.</param>
/// <param name="Inner">F, which is smooth, and need not be convex.</param>
/// <param name="Components">The number of components of F.</param>
public sealed record Composition(ScalarOracle Outer, MappingOracle Inner, int Components);

/// <summary>The function f¹ − f², where both are convex and finite, and may have kinks.</summary>
/// <param name="First">f¹.</param>
/// <param name="Second">f².</param>
public sealed record DcFunction(ScalarOracle First, ScalarOracle Second);

/// <summary>The function h(F(x)), where each component of F is a difference of convex functions.</summary>
/// <param name="Components">The components of F.</param>
/// <param name="Outer">
/// h, which is convex, and nondecreasing unless F has one component; null for the sum of the components.
/// </param>
public sealed record DcComposition(IReadOnlyList<DcFunction> Components, ScalarOracle? Outer = null);

/// <summary>The wish, or the demand, that some variables lie in a set.</summary>
/// <param name="Set">The set K.</param>
/// <param name="Penalty">
/// ρ, with which (ρ/2)·dist²(x, K) is added to the objective. Infinity makes the set a hard constraint.
/// </param>
/// <param name="Variables">The indices of the variables that are the set's coordinates; null for all.</param>
public sealed record SetMembership(
    ClosedSet Set, double Penalty = double.PositiveInfinity, IReadOnlyList<int>? Variables = null);

/// <summary>A smooth function plus any number of compositions.</summary>
public sealed record CompositeFunction
{
    /// <summary>The smooth part f0, which need not be convex; null for 0.</summary>
    public ScalarOracle? Smooth { get; init; }

    /// <summary>The compositions. Each gets cuts of its own, so a sum is best given in its parts.</summary>
    public IReadOnlyList<Composition> Terms { get; init; } = [];

    /// <summary>Compositions with differences of convex functions.</summary>
    public IReadOnlyList<DcComposition> DcTerms { get; init; } = [];
}

/// <summary>The constraint Lower ≤ Coefficients·x ≤ Upper, which every point given to an oracle meets.</summary>
/// <param name="Coefficients">One for each variable.</param>
/// <param name="Lower">The lower side, or negative infinity.</param>
/// <param name="Upper">The upper side, or positive infinity.</param>
public sealed record LinearConstraint(IReadOnlyList<double> Coefficients, double Lower, double Upper);

/// <summary>The problem of minimising f0(x) + h(F(x)) over X, given by the caller's own oracles.</summary>
public sealed record CompositeProblem
{
    /// <summary>Where to start. It is projected onto the bounds and the linear constraints.</summary>
    public required IReadOnlyList<double> Start { get; init; }

    /// <summary>The function to minimise.</summary>
    public required CompositeFunction Objective { get; init; }

    /// <summary>The lower bound of each variable; null for none.</summary>
    public IReadOnlyList<double>? Lower { get; init; }

    /// <summary>The upper bound of each variable; null for none.</summary>
    public IReadOnlyList<double>? Upper { get; init; }

    /// <summary>The linear constraints.</summary>
    public IReadOnlyList<LinearConstraint> LinearConstraints { get; init; } = [];

    /// <summary>Functions that must be at most 0.</summary>
    public IReadOnlyList<CompositeFunction> Inequalities { get; init; } = [];

    /// <summary>Smooth functions that must be 0.</summary>
    public IReadOnlyList<ScalarOracle> Equalities { get; init; } = [];

    /// <summary>Closed sets, convex or not, to stay in or near.</summary>
    public IReadOnlyList<SetMembership> Sets { get; init; } = [];

    /// <summary>
    /// The caller's word that the smooth parts are convex, that any equalities are affine, and that each component of
    /// an F is affine, or convex with h nondecreasing in it. The solver then proves a lower bound, and can end as
    /// optimal.
    /// </summary>
    public bool IsConvex { get; init; }
}
