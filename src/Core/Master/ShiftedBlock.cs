using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Core.Master;

/// <summary>
/// A sparse symmetric matrix that is to be made definite by a shift, which raises each diagonal entry by a share of a
/// size of its own. The order of elimination is found once, for all the shifts that are tried.
/// </summary>
internal sealed class ShiftedBlock
{
    /// <summary>The shift that makes a matrix diagonally dominant, if the sizes are its deficits.</summary>
    private const double Dominant = 1;

    /// <summary>A deficit is at least this part of its column's size, so that dominance is strict.</summary>
    private const double LeastDeficit = 1e-3;

    /// <summary>The factor from one shift to the next, and so by how much the least may exceed the need.</summary>
    private const double Growth = 4;

    /// <summary>The number of shifts below the dominant one, which reach down to about 10⁻⁸.</summary>
    private const int Rungs = 14;

    /// <summary>Up to this order, a dense factor costs less than the ordering of a sparse one.</summary>
    private const int SmallOrder = 16;

    private readonly SparseVector[] columns;
    private readonly double[] sizes, diagonal;
    private readonly SparseLdl? factor;

    public ShiftedBlock(SparseVector[] columns, double[] sizes, CancellationToken cancellation)
    {
        this.columns = columns;
        this.sizes = sizes;
        diagonal = [.. columns.Select(Diagonal)];
        if (columns.Length <= SmallOrder)
            return;

        SparseVector[] offDiagonal = [.. columns.Select((column, j) => column.Where((i, _) => i != j))];
        var matrix = offDiagonal.ToMatrix();
        var elimination = new Elimination(Peeling.ByDegree(Graph.Of(matrix), new bool[columns.Length]), cancellation);
        factor = new SparseLdl(new Panels(elimination), matrix, cancellation);
    }

    /// <summary>
    /// What each diagonal entry lacks to dominate its column. A shift in these proportions mends a chain that bends
    /// down in a few places, and leaves the rest of it nearly as it is.
    /// </summary>
    public static double[] Deficits(SparseVector[] columns)
    {
        var deficits = columns.Sizes();
        for (var j = 0; j < deficits.Length; j++)
        {
            var lacking = deficits[j] - (2 * Math.Max(Diagonal(columns[j], j), 0));
            deficits[j] = Math.Max(lacking, 0) + (LeastDeficit * deficits[j]);
        }

        return deficits;
    }

    public SparseVector[] With(double shift) => columns.Plus(shift, sizes);

    public bool IsDefiniteWith(double shift)
    {
        double[] shifted = [.. diagonal];
        Dense.Add(shifted, shift, sizes);
        if (!Array.TrueForAll(shifted, entry => entry > 0))
            return false;
        if (factor is null)
            return Cholesky.TryFactor(With(shift).ToDense(), new double[columns.Length][], 0);
        factor.Factor(shifted);
        return factor.IsPositiveDefinite;
    }

    public double LeastShift()
    {
        static double Shift(int rung) => Dominant / Math.Pow(Growth, rung);
        var enough = 0;
        var tooSmall = Rungs + 1;
        while (tooSmall - enough > 1)
        {
            var middle = (enough + tooSmall) / 2;
            if (IsDefiniteWith(Shift(middle)))
                enough = middle;
            else
                tooSmall = middle;
        }

        return Shift(enough);
    }

    private static double Diagonal(SparseVector column, int j) =>
        Array.BinarySearch(column.Indices, j) is >= 0 and var k ? column.Values[k] : 0;
}
