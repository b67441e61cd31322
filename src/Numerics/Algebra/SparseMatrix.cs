using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Algebra;

/// <summary>A matrix by columns: column j holds the entries from <c>Starts[j]</c> up to <c>Starts[j + 1]</c>.</summary>
internal sealed record SparseMatrix(int RowCount, int[] Starts, int[] Rows, double[] Values)
{
    public int ColumnCount => Starts.Length - 1;

    /// <summary>
    /// The matrix of the given entries, no two of which share a place. Within a column they keep their order.
    /// </summary>
    public static SparseMatrix Of(
        int rowCount, int columnCount, IReadOnlyList<(int Row, int Column, double Value)> entries)
    {
        var starts = new int[columnCount + 1];
        foreach (var entry in entries)
            starts[entry.Column + 1]++;
        for (var j = 0; j < columnCount; j++)
            starts[j + 1] += starts[j];

        var next = starts[..^1];
        var rows = new int[entries.Count];
        var values = new double[entries.Count];
        foreach (var (row, column, value) in entries)
        {
            rows[next[column]] = row;
            values[next[column]] = value;
            next[column]++;
        }

        return new SparseMatrix(rowCount, starts, rows, values);
    }

    /// <summary>The matrix with the given rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseMatrix OfRows(SparseVector[] rows, int columnCount)
    {
        var starts = new int[columnCount + 1];
        foreach (var row in rows)
        {
            foreach (var column in row.Indices)
                starts[column + 1]++;
        }

        for (var j = 0; j < columnCount; j++)
            starts[j + 1] += starts[j];

        var next = starts[..^1];
        var matrix = new SparseMatrix(rows.Length, starts, new int[starts[^1]], new double[starts[^1]]);
        for (var i = 0; i < rows.Length; i++)
        {
            var (columns, values) = rows[i];
            for (var k = 0; k < columns.Length; k++)
            {
                var place = next[columns[k]]++;
                matrix.Rows[place] = i;
                matrix.Values[place] = values[k];
            }
        }

        return matrix;
    }

    public IEnumerable<(int Row, int Column, double Value)> Entries()
    {
        for (var j = 0; j < ColumnCount; j++)
        {
            for (var k = Starts[j]; k < Starts[j + 1]; k++)
                yield return (Rows[k], j, Values[k]);
        }
    }
}
