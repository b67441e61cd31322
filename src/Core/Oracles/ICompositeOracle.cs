using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Oracles;

/// <summary>
/// A problem as the solver sees it. Each row, the objective or a constraint, is a smooth function plus terms h_i(F(x))
/// with h_i convex. F and the subgradients of h stay behind the oracle, which answers only in the space of x.
/// </summary>
/// <remarks>Every answer is valid whatever was asked before, so a solve can resume on a new oracle.</remarks>
internal interface ICompositeOracle
{
    ProblemShape Shape { get; }

    /// <summary>
    /// Whether an evaluation costs so little that some may be spent on correcting steps and on measuring curvature.
    /// </summary>
    bool IsCheap => false;

    /// <summary>About how many vectorised operations an evaluation takes; infinite if that is unknown.</summary>
    double EvaluationWork => double.PositiveInfinity;

    /// <summary>
    /// The summands of one variable each in a weighted sum of the smooth parts; null if none is known. It need not hold
    /// them all.
    /// </summary>
    SeparablePart? SeparablePart(double[] point, double[] rowWeights) => null;

    /// <summary>
    /// Sets of variables outside which F's Hessians are 0; null if F may not be evaluated just beyond the rows of X.
    /// </summary>
    int[][]? Couplings() => null;

    /// <summary>Evaluates F and its derivatives at a point, over every scenario of the approximation.</summary>
    Task<EvaluatedPoint> EvaluateAsync(double[] point, Approximation approximation, CancellationToken cancellation);

    /// <summary>
    /// Cuts of x ↦ h_i(F(x̂) + ∇F(x̂)(x − x̂)) at a point, without evaluating F there. With
    /// <paramref name="workingSet"/> the oracle may restrict h_i to the scenarios that matter near the centre x̂.
    /// </summary>
    Task<TermCuts> EvaluateLinearisedAsync(
        Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation);

    /// <summary>
    /// Takes the cuts of the sources that were found at <paramref name="origin"/>, which are linear in z, and composes
    /// them with the linearisation of F at the new centre, the point of <paramref name="move"/>. Their values are given
    /// there.
    /// </summary>
    Task<Cut[]> CarryAsync(
        Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
        CancellationToken cancellation);

    /// <summary>The error to report because the problem is undefined at its start.</summary>
    Task<InputException> ExplainUndefinedAsync(
        double[] point, Approximation approximation, CancellationToken cancellation);

    /// <summary>
    /// If all the problem's curvature is that of a fit, its Gauss–Newton matrix at a point, row by row; else null.
    /// </summary>
    Task<double[]?> GaussNewtonAsync(double[] point, Approximation approximation, CancellationToken cancellation) =>
        Task.FromResult<double[]?>(null);

    /// <summary>
    /// The constant Hessian of the objective's smooth part in the actual problem, with both triangles; null unless that
    /// part is exactly quadratic. An oracle that changes another's smooth parts has none.
    /// </summary>
    Task<SparseMatrix?> ObjectiveHessianAsync(CancellationToken cancellation) => Task.FromResult<SparseMatrix?>(null);

    /// <summary>A new relaxation of the terms, if holding them in the master problem suits this problem.</summary>
    IRelaxation? Relax(SolverOptions options) => null;

    /// <summary>
    /// Throws an <see cref="InputException"/> if a step of Algorithm 3 shows that a part declared convex is not.
    /// </summary>
    /// <param name="chord">The ends of the step.</param>
    /// <param name="isMajorantBelow">Whether some row ended above its form with f² linearised.</param>
    void CheckConvexity(Probe chord, bool isMajorantBelow)
    {
    }
}
