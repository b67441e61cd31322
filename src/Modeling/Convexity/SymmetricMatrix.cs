using System.Runtime.InteropServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>The sparse matrix A of a quadratic form zᵀAz, and the test of whether it is semidefinite.</summary>
/// <remarks>
/// The test scales A to a unit diagonal, so that the units of z do not matter, and factors it by Cholesky's method.
/// What rounding may have added to a row's entries is first taken off its diagonal, so noise proves nothing.
/// </remarks>
internal sealed class SymmetricMatrix
{
    /// <summary>
    /// Each entry of a row raises its unit diagonal by this, which is four times the spacing of doubles at 1. That lets
    /// a singular matrix pass whose entries were rounded. A negative eigenvalue of this size changes the form by no
    /// more than the rounding in its own evaluation does.
    /// </summary>
    private const double RoundingPerEntry = 4.0 / (1L << 52);

    /// <summary>A row with more entries than this is cheaper to eliminate in a dense block than one by one.</summary>
    private const int MostSparseEntries = 48;

    /// <summary>A larger dense block would take more than a few seconds, and is left unproved.</summary>
    private const int LargestBlock = 5000;

    private readonly List<Coefficient> diagonal = [];

    // The coefficient of zᵢzⱼ, which is twice the entry, in the row of the later coordinate.
    private readonly List<Dictionary<int, Coefficient>> crossTerms = [];

    /// <summary>Adds a coordinate, and returns its number.</summary>
    public int Extend()
    {
        diagonal.Add(default);
        crossTerms.Add([]);
        return diagonal.Count - 1;
    }

    /// <summary>Adds a multiple of zᵢzⱼ to the form.</summary>
    public void Add(int i, int j, Coefficient coefficient)
    {
        var (earlier, later) = (Math.Min(i, j), Math.Max(i, j));
        if (i == j)
            diagonal[i] += coefficient;
        else
            CollectionsMarshal.GetValueRefOrAddDefault(crossTerms[later], earlier, out _) += coefficient;
    }

    /// <summary>Whether the matrix, times a sign, is proved positive semidefinite.</summary>
    public bool IsSemidefinite(int sign)
    {
        if (!diagonal.TrueForAll(entry => entry.IsZero || sign * entry.Value > entry.Error))
            return false;

        var pivots = new double[diagonal.Count];
        if (Scaled(sign, pivots) is not { } rows || !EliminateSparseRows(rows, pivots))
            return false;
        var places = new int[rows.Length];
        return Blocks(rows).TrueForAll(block => IsDefinite(block, rows, pivots, places));
    }

    /// <summary>Eliminates the rows with few entries, the shortest first, and leaves null in their place.</summary>
    private static bool EliminateSparseRows(Dictionary<int, double>?[] rows, double[] pivots)
    {
        var shortest = new PriorityQueue<int, int>();
        for (var i = 0; i < rows.Length; i++)
            shortest.Enqueue(i, rows[i]!.Count);

        while (shortest.TryDequeue(out var k, out var length) && length <= MostSparseEntries)
        {
            // A row is queued anew whenever it changes.
            if (rows[k] is not { } row || row.Count != length)
                continue;
            if (!(pivots[k] > 0))
                return false;

            rows[k] = null;
            foreach (var (i, entry) in row)
            {
                var other = rows[i]!;
                other.Remove(k);
                pivots[i] -= entry * entry / pivots[k];
                foreach (var (j, partner) in row)
                {
                    if (j != i)
                        other[j] = other.GetValueOrDefault(j) - (entry * partner / pivots[k]);
                }

                shortest.Enqueue(i, other.Count);
            }
        }

        return true;
    }

    /// <summary>
    /// The connected sets of remaining rows, in the order of a breadth-first search, which keeps a band.
    /// </summary>
    private static List<List<int>> Blocks(Dictionary<int, double>?[] rows)
    {
        List<List<int>> blocks = [];
        var isPlaced = Array.ConvertAll(rows, row => row is null);
        for (var first = 0; first < rows.Length; first++)
        {
            if (isPlaced[first])
                continue;
            List<int> block = [first];
            isPlaced[first] = true;
            for (var next = 0; next < block.Count; next++)
            {
                foreach (var neighbour in rows[block[next]]!.Keys.Where(j => !isPlaced[j]))
                {
                    isPlaced[neighbour] = true;
                    block.Add(neighbour);
                }
            }

            blocks.Add(block);
        }

        return blocks;
    }

    private static bool IsDefinite(List<int> block, Dictionary<int, double>?[] rows, double[] pivots, int[] places)
    {
        var n = block.Count;
        if (n > LargestBlock)
            return false;

        for (var i = 0; i < n; i++)
            places[block[i]] = i;
        var dense = new double[n * n];
        for (var i = 0; i < n; i++)
        {
            dense[(i * n) + i] = pivots[block[i]];
            foreach (var (j, entry) in rows[block[i]]!)
                dense[(i * n) + places[j]] = entry;
        }

        return Definiteness.IsPositive(dense, n);
    }

    /// <summary>
    /// The scaled entries beside the diagonal, with the diagonal written to <paramref name="pivots"/>; null if a
    /// coordinate is in a cross term but has no square.
    /// </summary>
    private Dictionary<int, double>?[]? Scaled(int sign, double[] pivots)
    {
        var rows = new Dictionary<int, double>[pivots.Length];
        var units = new double[pivots.Length];
        var lengths = RowLengths();
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i] = new Dictionary<int, double>(lengths[i]);
            units[i] = Math.Sqrt(sign * diagonal[i].Value);
            var noise = diagonal[i].IsZero ? 0 : diagonal[i].Error / Math.Abs(diagonal[i].Value);
            pivots[i] = 1 + RoundingPerEntry - noise;
            if (!double.IsFinite(units[i]))
                return null;

            foreach (var (j, term) in crossTerms[i])
            {
                if (term.IsZero)
                    continue;
                if (diagonal[i].IsZero || diagonal[j].IsZero)
                    return null;
                var entry = sign * term.Value / units[i] / units[j] / 2;
                var allowance = RoundingPerEntry - (term.Error / units[i] / units[j] / 2);
                rows[i][j] = entry;
                rows[j][i] = entry;
                pivots[i] += allowance;
                pivots[j] += allowance;
            }
        }

        return rows;
    }

    private int[] RowLengths()
    {
        var lengths = new int[crossTerms.Count];
        for (var i = 0; i < lengths.Length; i++)
        {
            lengths[i] += crossTerms[i].Count;
            foreach (var j in crossTerms[i].Keys)
                lengths[j]++;
        }

        return lengths;
    }
}
