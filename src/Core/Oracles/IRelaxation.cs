using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Oracles;

/// <summary>
/// A lower model of all the terms at once, in x and further variables w that are numbered after it. At each x, some w
/// within the bounds and rows leaves the sum for each row no higher than that row's terms.
/// </summary>
/// <param name="Lower">The lower bound of each entry of w.</param>
/// <param name="Upper">The upper bounds.</param>
/// <param name="Rows">Linear constraints on x and w.</param>
/// <param name="Sums">For each row of the problem, the affine function that stands for its terms, at 0.</param>
/// <param name="Hessian">That of a convex quadratic form in w which the objective's sum also has, if any.</param>
internal sealed record LiftedTerms(
    double[] Lower, double[] Upper, IReadOnlyList<LinearRow> Rows, Tangent[] Sums, SparseMatrix? Hessian)
{
    /// <summary>Whether it is instead made of a sample, to find a first point. It then proves nothing.</summary>
    public bool IsPilot { get; init; }
}

/// <summary>
/// The terms of a convex problem as a master problem can hold them, with some scenarios by themselves and the others in
/// groups. Each refinement gives a closer model, and the finest is exact.
/// </summary>
internal interface IRelaxation
{
    /// <summary>How many leading entries of (x, w) a refinement depends on.</summary>
    int Leading { get; }

    /// <summary>Whether the smooth part of a row is affine.</summary>
    bool IsAffine(int row);

    /// <summary>The smooth part of each row of the actual problem, without evaluating any term.</summary>
    Task<Tangent[]> SmoothPartsAsync(double[] point, CancellationToken cancellation);

    /// <summary>The present model; null if it has grown too large, or some of its numbers are not finite.</summary>
    Task<LiftedTerms?> TermsAsync(CancellationToken cancellation);

    /// <summary>Makes the model closer, and says whether it could.</summary>
    /// <param name="point">The leading entries of a solution to cut off; null to refine everywhere.</param>
    /// <param name="cancellation">Stops the pass over the scenarios.</param>
    Task<bool> RefineAsync(double[]? point, CancellationToken cancellation);
}
