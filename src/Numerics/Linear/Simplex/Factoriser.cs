using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>Finds the sparse LU factors of a basis, which is made of columns of a matrix and of the identity.</summary>
/// <remarks>
/// A basis is nearly triangular. Slacks cost nothing, a column that is alone in some row is eliminated first as it
/// stands, and a column with one row left is eliminated last as it stands. Only the nucleus between them needs Gaussian
/// elimination.
/// </remarks>
internal sealed class Factoriser(TwoWayMatrix matrix)
{
    /// <summary>A basis with no larger pivot is singular but for rounding.</summary>
    private const double SmallestPivot = 1e-11;

    /// <summary>The least pivot, relative to its column's largest: the usual trade of stability for sparsity.</summary>
    private const double PivotThreshold = 0.1;

    /// <summary>A column is worth a list of its entries while the rows outnumber them so many times.</summary>
    private const int RowsPerSparseEntry = 8;

    private const int Unassigned = -1;

    private readonly int[] starts = matrix.ByColumn.Starts, rows = matrix.ByColumn.Rows;
    private readonly double[] values = matrix.ByColumn.Values;
    private readonly EtaFile inverse = new(), upper = new();

    // For each row, how many of the columns that are left touch it, and the exclusive or of their numbers.
    private readonly int[] rowCounts = new int[matrix.ByColumn.RowCount];
    private readonly int[] rowXors = new int[matrix.ByColumn.RowCount];

    // For each column, 0 unless it is still to be eliminated; after the row singletons, how many open rows it touches.
    private readonly int[] columnCounts = new int[matrix.ByColumn.ColumnCount];

    private readonly int[] columns = new int[matrix.ByColumn.RowCount];
    private readonly int[] queue = new int[matrix.ByColumn.RowCount + 1];
    private readonly long[] order = new long[matrix.ByColumn.RowCount];
    private readonly int[] basic = new int[matrix.ByColumn.RowCount];
    private readonly WorkVector work = new(matrix.ByColumn.RowCount);
    private readonly EtaIndex nucleus = new(matrix.ByColumn.RowCount);

    /// <summary>Factorises the basis of the given variables; false if it is singular.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactorise(int[] variables, BasisFactor factor)
    {
        inverse.Clear();
        upper.Clear();
        Array.Fill(basic, Unassigned);
        Array.Clear(rowCounts);
        Array.Clear(rowXors);

        var count = 0;
        foreach (var j in variables)
        {
            if (j >= columnCounts.Length)
            {
                basic[j - columnCounts.Length] = j;
                continue;
            }

            columns[count++] = j;
            columnCounts[j] = 1;
            for (var k = starts[j]; k < starts[j + 1]; k++)
            {
                rowCounts[rows[k]]++;
                rowXors[rows[k]] ^= j;
            }
        }

        var isRegular = TryEliminate(ref count);
        foreach (var j in columns.AsSpan(0, count))
            columnCounts[j] = 0;
        var lowerCount = inverse.Count;
        inverse.AppendReversed(upper);
        factor.Restart(basic, inverse, lowerCount);
        return isRegular;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryEliminate(ref int count)
    {
        if (!TryEliminateRowSingletons())
            return false;
        if (!TryEliminateColumnSingletons(ref count))
            return false;
        return TryEliminateNucleus(count);
    }

    // The exclusive or of a row's columns names the column when only one is left. The queue grows without a branch:
    // every row is written to its end, which moves on only past a singleton.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEliminateRowSingletons()
    {
        var queued = 0;
        for (var i = 0; i < basic.Length; i++)
        {
            queue[queued] = i;
            queued += (rowCounts[i] == 1) & (basic[i] == Unassigned) ? 1 : 0;
        }

        for (var next = 0; next < queued; next++)
        {
            var row = queue[next];
            if (rowCounts[row] != 1)
                return false;

            var j = rowXors[row];
            double pivot = 0;
            for (var k = starts[j]; k < starts[j + 1]; k++)
            {
                var i = rows[k];
                rowXors[i] ^= j;
                queue[queued] = i;
                var left = --rowCounts[i];
                queued += (left == 1) & (basic[i] == Unassigned) ? 1 : 0;
                if (i == row)
                    pivot = values[k];
                else
                    inverse.Add(i, values[k]);
            }

            if (!TryAssign(inverse, row, j, pivot))
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEliminateColumnSingletons(ref int count)
    {
        int left = 0, queued = 0;
        foreach (var j in columns.AsSpan(0, count))
        {
            if (columnCounts[j] == 0)
                continue;
            var open = 0;
            for (var k = starts[j]; k < starts[j + 1]; k++)
                open += basic[rows[k]] == Unassigned ? 1 : 0;
            columns[left++] = j;
            columnCounts[j] = open;
            if (open <= 1)
                queue[queued++] = j;
        }

        count = left;
        var (rowStarts, rowColumns) = (matrix.ByRow.Starts, matrix.ByRow.Rows);
        for (var next = 0; next < queued; next++)
        {
            var j = queue[next];
            var (row, pivot) = (0, 0.0);
            for (var k = starts[j]; k < starts[j + 1]; k++)
            {
                if (basic[rows[k]] == Unassigned)
                    (row, pivot) = (rows[k], values[k]);
                else
                    upper.Add(rows[k], values[k]);
            }

            if (!TryAssign(upper, row, j, pivot))
                return false;
            for (var k = rowStarts[row]; rowCounts[row] > 1 && k < rowStarts[row + 1]; k++)
            {
                var other = rowColumns[k];
                if (columnCounts[other] == 0)
                    continue;
                var open = --columnCounts[other];
                if (open == 1)
                    queue[queued++] = other;
            }
        }

        return true;
    }

    // Left-looking elimination, short columns first. Of the pivots that are large enough, the one in the shortest row
    // is taken.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEliminateNucleus(int count)
    {
        var size = 0;
        foreach (var j in columns.AsSpan(0, count))
        {
            if (columnCounts[j] > 0)
                order[size++] = ((long)columnCounts[j] << 32) | (uint)j;
        }

        if (size == 0)
            return true;

        Array.Sort(order, 0, size);
        nucleus.Restart(inverse.Count);
        foreach (var key in order.AsSpan(0, size))
        {
            var j = (int)key;
            FindReducedColumn(j);
            var row = ChoosePivot();
            if (row == Unassigned)
                return false;

            var reduced = work.Values;
            var reciprocal = 1 / reduced[row];
            foreach (var i in work.Support)
            {
                if (basic[i] != Unassigned)
                    upper.Add(i, reduced[i]);
                else if (i != row)
                    inverse.Add(i, reduced[i] * reciprocal);
            }

            inverse.Close(row, 1);
            if (inverse.Count > nucleus.Skipped + nucleus.Count)
                nucleus.Add(row);
            if (!TryAssign(upper, row, j, reduced[row]))
                return false;
        }

        return true;
    }

    /// <summary>
    /// Applies the nucleus's eliminations so far to a column, sparsely if the last one came out sparse.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FindReducedColumn(int j)
    {
        var isSparse = RowsPerSparseEntry * work.Count < basic.Length;
        work.Clear();
        work.AddColumn(matrix.ByColumn, j, 1);
        for (var k = starts[j]; k < starts[j + 1]; k++)
            rowCounts[rows[k]]--;

        if (isSparse)
        {
            inverse.Apply(work, nucleus);
            work.Prune();
        }
        else
        {
            inverse.Apply(work.Values, nucleus.Skipped);
            work.Scan();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ChoosePivot()
    {
        var reduced = work.Values;
        double largest = 0;
        foreach (var i in work.Support)
            largest = double.MaxNative(largest, basic[i] == Unassigned ? Math.Abs(reduced[i]) : 0);

        // Ties go to the first row, so that the choice does not depend on the order of the list.
        var (best, shortest) = (Unassigned, long.MaxValue);
        foreach (var i in work.Support)
        {
            var rank = ((long)rowCounts[i] << 32) | (uint)i;
            if (rank < shortest && basic[i] == Unassigned && Math.Abs(reduced[i]) >= PivotThreshold * largest)
                (best, shortest) = (i, rank);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAssign(EtaFile file, int row, int column, double pivot)
    {
        file.Close(row, pivot);
        basic[row] = column;
        columnCounts[column] = 0;
        return Math.Abs(pivot) > SmallestPivot;
    }
}
