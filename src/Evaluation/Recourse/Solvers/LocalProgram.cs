using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>A point of a convex program, with its cost and the rate at which that rises with each row's side.</summary>
internal sealed record ConvexSolution(double Value, double[] Point, double[] Duals);

/// <summary>A convex program, as the means to expand it about any point and duals.</summary>
internal delegate LocalProgram Expansion(double[] point, double[] duals);

/// <summary>A convex program to second order about a point and its duals.</summary>
/// <param name="At">The point, with its cost and duals.</param>
/// <param name="Tangent">The program with its cost and rows replaced by their tangents there.</param>
/// <param name="Rows">The rows of the tangent program's matrix.</param>
/// <param name="Hessian">That of the Lagrangian, on both sides of the diagonal. Entries at one place add up.</param>
internal sealed record LocalProgram(
    ConvexSolution At, LinearProgram Tangent, SparseVector[] Rows, (int Row, int Column, double Value)[] Hessian)
{
    /// <summary>
    /// At a flat minimum, as of y⁴, a slope vanishes only with its terms. So a curved variable's terms count as at
    /// least this much of a typical cost over its size, which leaves less than that cost's rounding to gain.
    /// </summary>
    private const double LeastTerms = 1e-5;

    /// <summary>
    /// Far out along a ray, any slope is lost beside the terms that the Hessian adds to it. So those count as at most
    /// this many times the cost over the variable's size, and what is left of a slope cannot account for that cost.
    /// </summary>
    private const double MostTerms = 1e3;

    public bool IsFinite
    {
        get
        {
            var sum = At.Value + Tangent.Cost.Sum() + Tangent.Matrix.Values.Sum() + Hessian.Sum(entry => entry.Value);
            var hasSides = Tangent.RowLower.Zip(Tangent.RowUpper).All(row => row.Second - row.First >= 0);
            return double.IsFinite(sum) && hasSides;
        }
    }

    public bool IsOptimal(double accuracy) =>
        double.IsFinite(At.Value) && LinearCheck.IsOptimal(Tangent, At.Point, At.Duals, SlopeTerms(), accuracy);

    /// <summary>For each variable, the size of the terms that curvature adds to its slope.</summary>
    public double[] SlopeTerms()
    {
        var y = At.Point;
        var terms = new double[y.Length];
        foreach (var (row, column, value) in Hessian)
        {
            terms[row] += Math.Abs(value * y[column]);
            if (row == column && value > 0)
                terms[row] += LeastTerms / (1 + Math.Abs(y[row]));
        }

        for (var j = 0; j < y.Length; j++)
            terms[j] = Math.Min(terms[j], MostTerms * (1 + Math.Abs(At.Value)) / Math.Abs(y[j]));
        return terms;
    }

    /// <summary>
    /// The tangent program with the rows Hy = 0 too. For a quadratic program it has just the same rays.
    /// </summary>
    public LinearProgram WithoutCurvature()
    {
        var (m, n) = (Rows.Length, At.Point.Length);
        var places = Hessian.GroupBy(entry => (entry.Row, entry.Column), entry => entry.Value);
        var curvature = places.Select(place => (m + place.Key.Row, place.Key.Column, place.Sum()));
        return Tangent with
        {
            Matrix = SparseMatrix.Of(m + n, n, [.. Tangent.Matrix.Entries(), .. curvature]),
            RowLower = [.. Tangent.RowLower, .. new double[n]],
            RowUpper = [.. Tangent.RowUpper, .. new double[n]],
        };
    }
}
