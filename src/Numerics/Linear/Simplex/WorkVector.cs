using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// A vector of one pivot, with a list of the places where it is not 0. In a large program those are few, and work that
/// follows the list does not grow with the program.
/// </summary>
internal sealed unsafe class WorkVector(int length)
{
    /// <summary>Added to every sum, so that an entry which cancels is not 0, and is not listed a second time.</summary>
    public const double Trace = 1e-200;

    public double[] Values { get; } = Lanes.Padded(length);

    /// <summary>The list. Every place is written to its end, which moves on only past a new one.</summary>
    public int[] Places { get; } = new int[length + 1];

    public int Count { get; set; }

    /// <summary>Whether every entry that is not listed is exactly 0.</summary>
    public bool IsTracked { get; private set; } = true;

    public ReadOnlySpan<int> Support => Places.AsSpan(0, Count);

    public void Clear()
    {
        if (IsTracked)
        {
            foreach (var i in Support)
                Values[i] = 0;
        }
        else
        {
            Array.Clear(Values);
        }

        Count = 0;
        IsTracked = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int place, double value)
    {
        var old = Values[place];
        Places[Count] = place;
        Count += old == 0 ? 1 : 0;
        Values[place] = old + value + Trace;
    }

    /// <summary>Adds a multiple of a column of a matrix that has the identity to its right.</summary>
    public void AddColumn(SparseMatrix matrix, int column, double factor)
    {
        if (column >= matrix.ColumnCount)
        {
            Add(column - matrix.ColumnCount, factor);
            return;
        }

        nint count = Count;
        fixed (double* sum = Values, values = matrix.Values)
        fixed (int* rows = matrix.Rows, places = Places)
        {
            for (nint k = matrix.Starts[column], end = matrix.Starts[column + 1]; k < end; k++)
            {
                var row = rows[k];
                var old = sum[row];
                places[count] = row;
                count += old == 0 ? 1 : 0;
                sum[row] = old + (factor * values[k]) + Trace;
            }
        }

        Count = (int)count;
    }

    /// <summary>Gives up the list, for work that writes to <see cref="Values"/> directly.</summary>
    public void Untrack()
    {
        Count = 0;
        IsTracked = false;
    }

    /// <summary>Lists the entries that are more than rounding, by looking at all.</summary>
    public void Scan()
    {
        Count = Lanes.Support(Values, EtaFile.Negligible, Places);
        IsTracked = false;
    }

    /// <summary>Drops the listed entries that are only rounding.</summary>
    public void Prune()
    {
        var kept = 0;
        foreach (var i in Support)
        {
            if (Math.Abs(Values[i]) > EtaFile.Negligible)
                Places[kept++] = i;
            else
                Values[i] = 0;
        }

        Count = kept;
    }

    public void SubtractFrom(double[] padded, double factor)
    {
        if (!IsTracked)
        {
            Lanes.SubtractMultiple(padded, factor, Values);
            return;
        }

        foreach (var i in Support)
            padded[i] -= factor * Values[i];
    }
}
