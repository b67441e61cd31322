using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// The row <c>Lower ≤ Slope·d + Σ Epigraph[i]·r[i] ≤ Upper</c>. Either side may be infinite, and equal sides make an
/// equality.
/// </summary>
internal readonly record struct QuadraticRow(SparseVector Slope, SparseVector Epigraph, double Lower, double Upper);

/// <summary>
/// The shape of every master problem: minimise <c>½ dᵀ(diag(Diagonal) + Curvature) d + Cost·d + EpigraphCost·r</c> over
/// a step d within bounds and free epigraph variables r, subject to rows. The rows bound the objective below in r.
/// </summary>
internal sealed record QuadraticProgram
{
    /// <summary>
    /// The violation that a solved program may have, relative to a row's terms and to its slope over a unit step. It
    /// leaves room for rows that contradict each other by rounding.
    /// </summary>
    public const double Feasibility = 10 * FarkasCertificate.Contradiction;

    /// <summary>
    /// The share of a step's largest entry that counts as a term of every row. A variable whose own size is within
    /// twelve orders of magnitude of the largest is still held to that size.
    /// </summary>
    private const double LeastShare = 1e-12;

    /// <summary>Positive, one entry for each entry of d.</summary>
    public required double[] Diagonal { get; init; }

    /// <summary>A symmetric positive semidefinite matrix, or null for none.</summary>
    public Hessian? Curvature { get; init; }

    public required double[] Cost { get; init; }

    /// <summary>Nonnegative, one entry for each epigraph variable.</summary>
    public required double[] EpigraphCost { get; init; }

    public required double[] Lower { get; init; }

    public required double[] Upper { get; init; }

    public required IReadOnlyList<QuadraticRow> Rows { get; init; }

    /// <summary>A guess at the rows that are active at the solution. It affects only speed and rounding.</summary>
    public IReadOnlyList<int> LikelyActiveRows { get; init; } = [];

    /// <summary>Adds the product of the Hessian and <paramref name="step"/> to <paramref name="sum"/>.</summary>
    public void AddHessianProduct(double[] sum, double[] step)
    {
        for (var j = 0; j < Diagonal.Length; j++)
            sum[j] += Diagonal[j] * step[j];
        Curvature?.AddProduct(sum, step);
    }

    /// <summary>
    /// The size that the variables of a row count as having, however small they are: a unit step, or a share of the
    /// whole step if that is vast.
    /// </summary>
    public static double LeastTerm(double stepLength) => Math.Max(1, LeastShare * stepLength);

    /// <summary>The largest violation of a row that has no epigraph variable, relative to its own terms.</summary>
    public double Violation(double[] step)
    {
        var leastTerm = LeastTerm(step.Largest());
        double worst = 0;
        for (var i = 0; i < Rows.Count; i++)
        {
            var row = Rows[i];
            if (Dense.CountNonzero(row.Epigraph.Values) > 0)
                continue;
            var value = row.Slope.Dot(step);
            var excess = Math.Max(value - row.Upper, row.Lower - value);
            if (excess <= 0)
                continue;
            worst = Math.Max(worst, excess / (row.Slope.Size(step) + leastTerm * row.Slope.Values.Largest()));
        }

        return double.IsFinite(leastTerm) ? worst : double.PositiveInfinity;
    }

    /// <summary>A row; or, for an index past the rows, the bounds of an entry of d as a row.</summary>
    public QuadraticRow RowOrBound(int index)
    {
        var j = index - Rows.Count;
        if (j < 0)
            return Rows[index];
        return new QuadraticRow(new SparseVector([j], [1]), SparseVector.Empty, Lower[j], Upper[j]);
    }
}

internal enum QuadraticStatus
{
    Solved,

    /// <summary>
    /// No point meets the rows and bounds. The multipliers are a verified Farkas certificate of that.
    /// </summary>
    Infeasible,

    /// <summary>
    /// The solve failed, and nothing is claimed. The point and multipliers are the best that it found, and the point
    /// may violate rows.
    /// </summary>
    Inaccurate,
}

/// <summary>
/// A solution and its multipliers. A multiplier is positive on an upper side and negative on a lower one, so that the
/// objective's gradient, the multiples of the rows and <paramref name="BoundMultipliers"/> sum to zero. The multiplier
/// of an inactive row is exactly zero.
/// </summary>
internal sealed record QuadraticSolution(
    QuadraticStatus Status, double[] Step, double[] Epigraph, double[] RowMultipliers, double[] BoundMultipliers);
