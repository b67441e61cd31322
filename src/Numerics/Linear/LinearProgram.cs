using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear;

/// <summary>
/// Minimise <c>Cost·y</c> with y between its bounds and <c>Matrix y</c> between the rows'. A missing bound is infinite.
/// </summary>
internal sealed record LinearProgram(
    double[] Cost, double[] Lower, double[] Upper, SparseMatrix Matrix, double[] RowLower, double[] RowUpper)
{
    /// <summary>The same program with each side of each row moved outwards.</summary>
    public LinearProgram Widened(double by) => this with
    {
        RowLower = Array.ConvertAll(RowLower, side => side - by),
        RowUpper = Array.ConvertAll(RowUpper, side => side + by),
    };

    /// <summary>
    /// The cheapest direction, with no entry beyond ±1, along which a feasible point stays feasible for ever.
    /// </summary>
    public LinearProgram Recession()
    {
        static double[] Cone(double[] bounds, double open) =>
            Array.ConvertAll(bounds, bound => double.IsFinite(bound) ? 0 : open);
        var rowLower = Cone(RowLower, double.NegativeInfinity);
        var rowUpper = Cone(RowUpper, double.PositiveInfinity);
        return new(Cost, Cone(Lower, -1), Cone(Upper, 1), Matrix, rowLower, rowUpper);
    }

    /// <summary>
    /// The least total violation of the rows, which always exists. Where it is positive, its duals are a ray that
    /// proves this program infeasible.
    /// </summary>
    public LinearProgram Elastic()
    {
        var (m, n) = (Matrix.RowCount, Matrix.ColumnCount);
        var stretches = Enumerable.Range(0, 2 * m).Select(k => (k / 2, n + k, k % 2 == 0 ? 1.0 : -1.0));
        return this with
        {
            Cost = [.. new double[n], .. Enumerable.Repeat(1.0, 2 * m)],
            Lower = [.. Lower, .. new double[2 * m]],
            Upper = [.. Upper, .. Enumerable.Repeat(double.PositiveInfinity, 2 * m)],
            Matrix = SparseMatrix.Of(m, n + (2 * m), [.. Matrix.Entries(), .. stretches]),
        };
    }
}

internal enum LinearStatus
{
    Optimal,
    Infeasible,

    /// <summary>
    /// The cost falls without limit along a ray. A native solver may say so of a program that has no feasible point.
    /// </summary>
    Unbounded,

    /// <summary>The solver reached no verdict.</summary>
    Failed,
}

/// <summary>
/// A simplex basis. Variables are numbered columns first, and then one slack for each row. A column that is not basic
/// is at its lower bound unless it is listed as at its upper one. Neither array is changed once the basis is made.
/// </summary>
internal sealed record Basis(int[] Basic, int[] AtUpper);

/// <summary>
/// A verdict and, if it is optimal, the solution. A dual is the rate at which the cost rises with its row's bound.
/// </summary>
internal sealed record LinearSolution(
    LinearStatus Status, double Objective, double[] Point, double[] Duals, Basis? Basis)
{
    /// <summary>The pivots that a simplex method took.</summary>
    public int Pivots { get; init; }

    public static LinearSolution Without(LinearStatus status) => new(status, double.NaN, [], [], null);
}
