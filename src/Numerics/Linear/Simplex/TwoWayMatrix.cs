using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>A matrix kept both by columns and by rows. Its values may change, but not its pattern.</summary>
internal sealed class TwoWayMatrix
{
    private readonly int[] placeByRow;

    public TwoWayMatrix(SparseMatrix matrix)
    {
        ByColumn = matrix with { Values = [.. matrix.Values] };

        var starts = new int[matrix.RowCount + 1];
        foreach (var row in matrix.Rows)
            starts[row + 1]++;
        for (var i = 0; i < matrix.RowCount; i++)
            starts[i + 1] += starts[i];

        var next = starts[..^1];
        ByRow = new SparseMatrix(matrix.ColumnCount, starts, new int[starts[^1]], new double[starts[^1]]);
        placeByRow = new int[starts[^1]];
        for (var j = 0; j < matrix.ColumnCount; j++)
        {
            for (var k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
            {
                var place = next[matrix.Rows[k]]++;
                placeByRow[k] = place;
                ByRow.Rows[place] = j;
                ByRow.Values[place] = matrix.Values[k];
            }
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
