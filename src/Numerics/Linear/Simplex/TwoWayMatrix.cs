using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>A matrix kept both by columns and by rows. Its values may change, but not its pattern.</summary>
internal sealed class TwoWayMatrix
{
    private readonly int[] placeByRow;

    public TwoWayMatrix(SparseMatrix matrix)
    {
        ByColumn = matrix with { Values = [.. matrix.Values] };

        // Each entry's place stands in for its value while the matrix is transposed, which shows where it goes.
        var transposed = matrix.Entries().Select((entry, place) => (entry.Column, entry.Row, (double)place));
        ByRow = SparseMatrix.Of(matrix.ColumnCount, matrix.RowCount, [.. transposed]);
        placeByRow = new int[matrix.Values.Length];
        for (var k = 0; k < placeByRow.Length; k++)
        {
            var place = (int)ByRow.Values[k];
            placeByRow[place] = k;
            ByRow.Values[k] = matrix.Values[place];
        }
    }

    public SparseMatrix ByColumn { get; }

    /// <summary>The transpose.</summary>
    public SparseMatrix ByRow { get; }

    /// <summary>Sets the entry at a place of <see cref="ByColumn"/>, and says whether that changed it.</summary>
    public bool Set(int place, double value)
    {
        if (ByColumn.Values[place] == value)
            return false;
        ByColumn.Values[place] = value;
        ByRow.Values[placeByRow[place]] = value;
        return true;
    }
}
