using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Factoring;

/// <summary>Subtracts from one supernode the products of the earlier panels that reach its columns.</summary>
internal sealed unsafe class PanelUpdates(int positionCount, int mostHeight, RankUpdate kernel)
{
    /// <summary>With fewer multiplications than this, copying for the blocked kernel does not pay.</summary>
    private const int LeastBlocked = 400;

    /// <summary>With fewer columns than this, a panel's product costs less than adding it to the target does.</summary>
    private const int LeastRank = 3;

    /// <summary>The columns collected from thin panels for one product, which then runs at full speed.</summary>
    private const int BatchWidth = 64;

    private readonly int[] places = new int[mostHeight];
    private readonly double[] batchWeights = new double[BatchWidth];
    private double[] product = [], batch = [];
    private Block target;
    private int targetHeight, targetWidth, batched;

    /// <summary>For each position among the rows of the supernode, its index among them.</summary>
    public int[] Slots { get; } = new int[positionCount];

    public void Begin(Block block, ReadOnlySpan<int> rows, int width)
    {
        target = block;
        targetHeight = rows.Length;
        targetWidth = width;
        for (var k = 0; k < rows.Length; k++)
            Slots[rows[k]] = k;
    }

    /// <summary>Subtracts the product of part of a panel, now or by the time of <see cref="Finish"/>.</summary>
    /// <param name="source">The panel, from its first row that is a column of the supernode.</param>
    /// <param name="weights">The reciprocals of its pivots.</param>
    /// <param name="rows">The positions of those rows.</param>
    /// <param name="width">How many of them are columns of the supernode.</param>
    /// <param name="rank">The columns of the panel.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Subtract(Block source, double* weights, ReadOnlySpan<int> rows, int width, int rank)
    {
        var height = rows.Length;
        for (var i = 0; i < height; i++)
            places[i] = Slots[rows[i]];

        var area = (double)height * width;
        var isSmall = area * rank < LeastBlocked;
        var batchWork = rank * targetHeight * (1 + targetWidth / Elimination.BlockedSpeed);
        var isContiguous = places[height - 1] - places[0] == height - 1;
        if (!isSmall && rank < BatchWidth / 2 && batchWork < area * (1 + rank / Elimination.BlockedSpeed))
            AddToBatch(source, weights, height, rank);
        else if (isSmall || rank < LeastRank)
            SubtractEntries(source, weights, height, width, rank);
        else if (isContiguous)
            kernel.Subtract(target.From(places[0], places[0]), source, weights, height, width, rank);
        else
            SubtractScattered(source, weights, height, width, rank);
    }

    public void Finish()
    {
        if (batched == 0)
            return;
        fixed (double* columns = batch, weights = batchWeights)
            kernel.Subtract(target, new Block(columns, targetHeight), weights, targetHeight, targetWidth, batched);
        batched = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractEntries(Block source, double* weights, int height, int width, int rank)
    {
        fixed (int* place = places)
        {
            for (var j = 0; j < width; j++)
            {
                var column = target.Column(place[j]);
                for (var k = 0; k < rank; k++)
                {
                    var from = source.Column(k);
                    var factor = from[j] * weights[k];
                    for (var i = j; i < height; i++)
                        column[place[i]] -= factor * from[i];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractScattered(Block source, double* weights, int height, int width, int rank)
    {
        if (product.Length < height * width)
            product = new double[Math.Max(height * width, 2 * product.Length)];
        Array.Clear(product, 0, height * width);
        fixed (double* sums = product)
        fixed (int* place = places)
        {
            kernel.Subtract(new Block(sums, height), source, weights, height, width, rank);
            for (var j = 0; j < width; j++)
            {
                var column = target.Column(place[j]);
                var from = sums + j * height;
                for (var i = j; i < height; i++)
                    column[place[i]] += from[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToBatch(Block source, double* weights, int height, int rank)
    {
        if (batch.Length == 0)
            batch = new double[mostHeight * BatchWidth];
        for (var k = 0; k < rank; k++)
        {
            var column = batch.AsSpan(batched * targetHeight, targetHeight);
            column.Clear();
            var from = source.Column(k);
            for (var i = 0; i < height; i++)
                column[places[i]] = from[i];
            batchWeights[batched++] = weights[k];
            if (batched == BatchWidth)
                Finish();
        }
    }
}
