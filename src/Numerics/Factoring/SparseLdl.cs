using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// The left-looking supernodal factorisation LDLᵀ (Ng and Peyton, 1993) of a quasi-definite matrix [P Aᵀ; A −N], with P
/// and N positive definite. It exists in any order of elimination, and each pivot has the sign of its own diagonal
/// entry (Vanderbei, 1995). Only the diagonal changes from one factorisation to the next.
/// </summary>
/// <remarks>What is stored is U = LD and the reciprocals of the pivots, since a leaf's U is then constant.</remarks>
internal sealed unsafe partial class SparseLdl
{
    /// <summary>A pivot below this share of the terms that were summed to give it is their rounding.</summary>
    private const double Rounding = 4 * Dense.Epsilon;

    /// <summary>Up to so many columns are eliminated one by one. More are halved, for the blocked kernel.</summary>
    private const int UnblockedWidth = 8;

    private readonly Panels panels;
    private readonly PanelMatrix matrix;
    private readonly RankUpdate kernel = new();
    private readonly PanelUpdates updates;
    private readonly CancellationToken cancellation;

    // By position: the diagonal once the twigs are gone, the sum of the sizes of a pivot's terms, and 1/pivot.
    private readonly double[] diagonal, sizes, weights;

    // The panels that reach each supernode next, as linked lists, and how many of its rows each panel has used.
    private readonly int[] firstWaiting, nextWaiting, rowsUsed;

    // Room for vectors by position, and for one over the rows of a panel.
    private readonly double[] permuted, permutedSum, local;

    private bool hasLostPivot;

    /// <summary>Prepares to factor.</summary>
    /// <param name="panels">The symbolic factor.</param>
    /// <param name="offDiagonal">The matrix without its diagonal, with both triangles stored.</param>
    /// <param name="cancellation">Stops each factorisation.</param>
    public SparseLdl(Panels panels, SparseMatrix offDiagonal, CancellationToken cancellation)
    {
        var (n, count) = (panels.Nodes.Length, panels.All.Length);
        this.panels = panels;
        this.cancellation = cancellation;
        matrix = new PanelMatrix(panels, offDiagonal);
        updates = new PanelUpdates(n, matrix.MostHeight, kernel);
        (diagonal, sizes, weights) = (new double[n], new double[n], new double[n]);
        (firstWaiting, nextWaiting, rowsUsed) = (new int[count], new int[count], new int[count]);
        (permuted, permutedSum, local) = (new double[n], new double[n], new double[matrix.MostHeight]);
    }

    /// <summary>Whether the matrix that was last factored, which may be any symmetric one, is definite.</summary>
    public bool IsPositiveDefinite => !hasLostPivot && Array.TrueForAll(weights, w => w > 0 && double.IsFinite(w));

    /// <summary>
    /// Factors the matrix with the given diagonal, in which no entry is 0. A pivot that is lost to cancellation is
    /// raised to the size of the rounding, so the caller should refine its solutions.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double[] diagonalByNode)
    {
        hasLostPivot = false;
        Permute(diagonalByNode, diagonal);
        matrix.Twigs.Eliminate(diagonal, weights);
        matrix.SetLinks(weights);
        for (var position = panels.CoreStart; position < sizes.Length; position++)
            sizes[position] = Math.Abs(diagonal[position]);
        firstWaiting.AsSpan().Fill(-1);
        for (var index = 0; index < panels.GroupCount; index++)
        {
            WeighGroup(panels.All[index]);
            Enqueue(index, 0);
        }

        fixed (double* values = matrix.Values, reciprocals = weights)
        {
            for (var index = panels.GroupCount; index < panels.All.Length; index++)
            {
                cancellation.ThrowIfCancellationRequested();
                FactorSupernode(index, values, reciprocals);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WeighGroup(in Panel panel)
    {
        var rows = panels.RowsOf(panel);
        var isDense = panel.Width > 1 && rows.Length >= Dense.ShortestVectorised;
        if (isDense)
            Gather(sizes, rows);
        for (var k = 0; k < panel.Width; k++)
        {
            var weight = 1 / diagonal[panel.First + k];
            weights[panel.First + k] = weight;
            var column = ColumnOf(panel, k);
            if (isDense)
            {
                Dense.AddSquares(local, Math.Abs(weight), column);
                continue;
            }

            for (var i = 0; i < rows.Length; i++)
                sizes[rows[i]] += Math.Abs(weight) * column[i] * column[i];
        }

        if (isDense)
            Scatter(sizes, rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorSupernode(int index, double* values, double* reciprocals)
    {
        var panel = panels.All[index];
        var rows = panels.RowsOf(panel);
        var block = new Block(values + panel.ValueStart, panel.Height);
        updates.Begin(block, rows, panel.Width);
        Assemble(panel, block);

        var end = panel.First + panel.Width;
        for (var waiting = firstWaiting[index]; waiting >= 0;)
        {
            ref readonly var earlier = ref panels.All[waiting];
            var used = rowsUsed[waiting];
            var reached = panels.RowsOf(earlier)[used..];
            var width = 1;
            while (width < reached.Length && reached[width] < end)
                width++;
            var source = new Block(values + earlier.ValueStart + used, earlier.Height);
            updates.Subtract(source, reciprocals + earlier.First, reached, width, earlier.Width);

            var next = nextWaiting[waiting];
            Enqueue(waiting, used + width);
            waiting = next;
        }

        updates.Finish();
        Gather(sizes, rows);
        Eliminate(panel, block, reciprocals + panel.First, 0, panel.Width);
        Scatter(sizes, rows);
        Enqueue(index, panel.Width);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Assemble(in Panel panel, Block block)
    {
        var (_, starts, rows, values) = matrix.Core;
        var slots = updates.Slots;
        new Span<double>(block.Column(0), panel.Width * panel.Height).Clear();
        for (var k = 0; k < panel.Width; k++)
        {
            var column = block.Column(k);
            column[k] = diagonal[panel.First + k];
            var j = panel.First + k - panels.CoreStart;
            for (var entry = starts[j]; entry < starts[j + 1]; entry++)
                column[slots[rows[entry]]] = values[entry];
        }
    }

    /// <summary>Eliminates some columns of a supernode, with the sizes of its rows in <see cref="local"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(in Panel panel, Block block, double* reciprocals, int first, int end)
    {
        if (end - first > UnblockedWidth)
        {
            var middle = (first + end) / 2;
            var (target, source) = (block.From(middle, middle), block.From(middle, first));
            Eliminate(panel, block, reciprocals, first, middle);
            kernel.Subtract(target, source, reciprocals + first, panel.Height - middle, end - middle, middle - first);
            Eliminate(panel, block, reciprocals, middle, end);
            return;
        }

        for (var j = first; j < end; j++)
        {
            var column = new Span<double>(block.Column(j) + j, panel.Height - j);
            for (var k = first; k < j; k++)
            {
                var earlier = new ReadOnlySpan<double>(block.Column(k) + j, column.Length);
                Dense.Add(column, -earlier[0] * reciprocals[k], earlier);
            }

            hasLostPivot |= column[0] == 0 || column[0] > 0 != diagonal[panel.First + j] > 0;
            var size = Math.Max(Math.Abs(column[0]), Rounding * local[j]);
            reciprocals[j] = Math.CopySign(1 / size, diagonal[panel.First + j]);
            Dense.AddSquares(local.AsSpan(j + 1), 1 / size, column[1..]);
        }
    }

    /// <summary>Lets a panel wait for the supernode that holds the first of its unused rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enqueue(int index, int used)
    {
        ref readonly var panel = ref panels.All[index];
        if (used == panel.Height)
            return;
        var owner = panels.Owners[panels.Rows[panel.RowStart + used]];
        rowsUsed[index] = used;
        nextWaiting[index] = firstWaiting[owner];
        firstWaiting[owner] = index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> ColumnOf(in Panel panel, int k) =>
        matrix.Values.AsSpan(panel.ValueStart + k * panel.Height, panel.Height);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Gather(double[] vector, ReadOnlySpan<int> rows)
    {
        var into = local;
        for (var i = 0; i < rows.Length; i++)
            into[i] = vector[rows[i]];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Scatter(double[] vector, ReadOnlySpan<int> rows)
    {
        var from = local;
        for (var i = 0; i < rows.Length; i++)
            vector[rows[i]] = from[i];
    }
}
