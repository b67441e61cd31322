using CompositeOpt.Core.Master;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// Finds a diagonal that lies below a quadratic objective's Hessian, to pay for slopes that are left.
/// </summary>
internal static class StrongConvexity
{
    /// <summary>
    /// The part of the Hessian's own diagonal that is tried. It is far above the rounding of the Hessian and of its
    /// factor, and still enough to pay for slopes that are rounding themselves.
    /// </summary>
    private const double Share = 1e-9;

    /// <summary>Null if the Hessian, in the variables that it has, is too near to being singular.</summary>
    public static double[]? Of(SparseMatrix hessian, CancellationToken cancellation)
    {
        var columns = new SparseVector[hessian.ColumnCount];
        var diagonal = new double[columns.Length];
        var sizes = new double[columns.Length];
        for (var j = 0; j < columns.Length; j++)
        {
            var entries = hessian.Starts[j]..hessian.Starts[j + 1];
            var column = new SparseVector(hessian.Rows[entries], hessian.Values[entries]);
            diagonal[j] = Array.IndexOf(column.Indices, j) is >= 0 and var k ? column.Values[k] : 0;

            // A variable without curvature is left out of the test, by a column of the identity.
            var isFlat = column.Values.Largest() == 0;
            columns[j] = isFlat ? new SparseVector([j], [1]) : column;
            sizes[j] = isFlat ? 1 : diagonal[j];
        }

        // Half of what is tested is claimed, which leaves the other half for the rounding of the test.
        var isAbove = new ShiftedBlock(columns, sizes, cancellation).IsDefiniteWith(-2 * Share);
        return isAbove ? Array.ConvertAll(diagonal, entry => Share * entry) : null;
    }
}
