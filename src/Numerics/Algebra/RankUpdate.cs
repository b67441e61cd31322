using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CompositeOpt.Numerics.Algebra;

/// <summary>Part of a matrix that is stored column by column, in memory that does not move.</summary>
internal readonly unsafe struct Block(double* first, int stride)
{
    public double* Column(int column) => first + (long)column * stride;

    /// <summary>The part that begins at the given entry.</summary>
    public Block From(int row, int column) => new(Column(column) + row, stride);
}

/// <summary>
/// The update C −= U·diag(w)·Uᵀ, which is nearly all the work of a factorisation. As in Goto and van de Geijn (2008),
/// the operands are copied into strips that fit the caches, and a tile of C is summed in registers.
/// </summary>
/// <param name="isWide">Whether to use 512-bit vectors.</param>
internal sealed unsafe class RankUpdate(bool isWide)
{
    /// <summary>A tile is two vectors high, so its sums and operands take 15 of the 16 registers of AVX2.</summary>
    private const int TileWidth = 6;

    /// <summary>The columns of U in one sweep. Two strips of this length fit a first-level cache of 32 KB.</summary>
    private const int Depth = 256;

    /// <summary>The rows of U in one sweep, which then fill under half a second-level cache of 512 KB.</summary>
    private const int Band = 96;

    /// <summary>The doubles in a cache line, to which the strips are aligned.</summary>
    private const int Line = 8;

    private readonly int tileHeight = 2 * (isWide ? Vector512<double>.Count : Vector<double>.Count);
    private double[] strips = [];

    public RankUpdate()
        : this(Vector512.IsHardwareAccelerated)
    {
    }

    /// <summary>
    /// Updates the first <paramref name="width"/> columns of C, on and below the diagonal. Entries above it may change
    /// too, and mean nothing.
    /// </summary>
    /// <param name="target">C, with <paramref name="height"/> rows.</param>
    /// <param name="source">U, with as many rows, and <paramref name="rank"/> columns.</param>
    /// <param name="weights">w.</param>
    /// <param name="height">The rows of C.</param>
    /// <param name="width">The columns of C.</param>
    /// <param name="rank">The columns of U.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Subtract(Block target, Block source, double* weights, int height, int width, int rank)
    {
        var mostDepth = Math.Min(rank, Depth);
        var needed = (Band + width + TileWidth) * mostDepth + Line;
        if (strips.Length < needed)
            strips = GC.AllocateUninitializedArray<double>(Math.Max(needed, 2 * strips.Length));

        var edge = stackalloc double[tileHeight * TileWidth];
        fixed (double* room = strips)
        {
            var left = (double*)(((nint)room + Line * sizeof(double) - 1) & -(Line * sizeof(double)));
            var right = left + Band * mostDepth;
            for (var done = 0; done < rank; done += Depth)
            {
                var depth = Math.Min(Depth, rank - done);
                PackRight(right, source.From(0, done), weights + done, width, depth);
                for (var top = 0; top < height; top += Band)
                {
                    var bottom = Math.Min(top + Band, height);
                    PackLeft(left, source.From(top, done), bottom - top, depth);
                    for (var j = 0; j < Math.Min(width, bottom); j += TileWidth)
                    {
                        for (var i = top; i < bottom; i += tileHeight)
                        {
                            if (i + tileHeight <= j)
                                continue;
                            var leftStrip = left + (i - top) * depth;
                            var (rows, columns) = (Math.Min(tileHeight, bottom - i), Math.Min(TileWidth, width - j));
                            Tile(target.From(i, j), leftStrip, right + j * depth, depth, rows, columns, edge);
                        }
                    }
                }
            }
        }
    }

    /// <summary>A tile that overhangs C is summed in <paramref name="edge"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Tile(Block target, double* left, double* right, int depth, int rows, int columns, double* edge)
    {
        var isWhole = rows == tileHeight && columns == TileWidth;
        var sums = isWhole ? target : new Block(edge, tileHeight);
        if (!isWhole)
            new Span<double>(edge, tileHeight * TileWidth).Clear();
        if (isWide)
            WideTile(sums, left, right, depth);
        else
            NativeTile(sums, left, right, depth);
        if (isWhole)
            return;

        for (var j = 0; j < columns; j++)
        {
            var column = target.Column(j);
            for (var i = 0; i < rows; i++)
                column[i] += edge[j * tileHeight + i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackLeft(double* strip, Block source, int height, int depth)
    {
        var step = tileHeight;
        for (var k = 0; k < depth; k++)
        {
            var from = source.Column(k);
            var to = strip + k * step;
            var top = 0;
            for (; top + step <= height; top += step, to += step * depth)
            {
                for (var i = 0; i < step; i += Vector<double>.Count)
                    Vector.Load(from + top + i).Store(to + i);
            }

            for (var i = 0; top < height && i < step; i++)
                to[i] = top + i < height ? from[top + i] : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PackRight(double* strip, Block source, double* weights, int width, int depth)
    {
        for (var k = 0; k < depth; k++)
        {
            var from = source.Column(k);
            var to = strip + k * TileWidth;
            var weight = Vector128.Create(weights[k]);
            var top = 0;
            for (; top + TileWidth <= width; top += TileWidth, to += TileWidth * depth)
            {
                (weight * Vector128.Load(from + top)).Store(to);
                (weight * Vector128.Load(from + top + 2)).Store(to + 2);
                (weight * Vector128.Load(from + top + 4)).Store(to + 4);
            }

            for (var j = 0; top < width && j < TileWidth; j++)
                to[j] = top + j < width ? weights[k] * from[top + j] : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void NativeTile(Block target, double* left, double* right, int depth)
    {
        Vector<double> upper0 = default, upper1 = default, upper2 = default;
        Vector<double> upper3 = default, upper4 = default, upper5 = default;
        Vector<double> lower0 = default, lower1 = default, lower2 = default;
        Vector<double> lower3 = default, lower4 = default, lower5 = default;
        for (var end = right + depth * TileWidth; right < end; right += TileWidth)
        {
            var upper = Vector.Load(left);
            var lower = Vector.Load(left + Vector<double>.Count);
            left += 2 * Vector<double>.Count;
            var factor = Vector.Create(right[0]);
            upper0 = Vector.MultiplyAddEstimate(upper, factor, upper0);
            lower0 = Vector.MultiplyAddEstimate(lower, factor, lower0);
            factor = Vector.Create(right[1]);
            upper1 = Vector.MultiplyAddEstimate(upper, factor, upper1);
            lower1 = Vector.MultiplyAddEstimate(lower, factor, lower1);
            factor = Vector.Create(right[2]);
            upper2 = Vector.MultiplyAddEstimate(upper, factor, upper2);
            lower2 = Vector.MultiplyAddEstimate(lower, factor, lower2);
            factor = Vector.Create(right[3]);
            upper3 = Vector.MultiplyAddEstimate(upper, factor, upper3);
            lower3 = Vector.MultiplyAddEstimate(lower, factor, lower3);
            factor = Vector.Create(right[4]);
            upper4 = Vector.MultiplyAddEstimate(upper, factor, upper4);
            lower4 = Vector.MultiplyAddEstimate(lower, factor, lower4);
            factor = Vector.Create(right[5]);
            upper5 = Vector.MultiplyAddEstimate(upper, factor, upper5);
            lower5 = Vector.MultiplyAddEstimate(lower, factor, lower5);
        }

        Subtract(target.Column(0), upper0, lower0);
        Subtract(target.Column(1), upper1, lower1);
        Subtract(target.Column(2), upper2, lower2);
        Subtract(target.Column(3), upper3, lower3);
        Subtract(target.Column(4), upper4, lower4);
        Subtract(target.Column(5), upper5, lower5);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(double* column, Vector<double> upper, Vector<double> lower)
    {
        (Vector.Load(column) - upper).Store(column);
        column += Vector<double>.Count;
        (Vector.Load(column) - lower).Store(column);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WideTile(Block target, double* left, double* right, int depth)
    {
        Vector512<double> upper0 = default, upper1 = default, upper2 = default;
        Vector512<double> upper3 = default, upper4 = default, upper5 = default;
        Vector512<double> lower0 = default, lower1 = default, lower2 = default;
        Vector512<double> lower3 = default, lower4 = default, lower5 = default;
        for (var end = right + depth * TileWidth; right < end; right += TileWidth)
        {
            var upper = Vector512.Load(left);
            var lower = Vector512.Load(left + Vector512<double>.Count);
            left += 2 * Vector512<double>.Count;
            var factor = Vector512.Create(right[0]);
            upper0 = Vector512.MultiplyAddEstimate(upper, factor, upper0);
            lower0 = Vector512.MultiplyAddEstimate(lower, factor, lower0);
            factor = Vector512.Create(right[1]);
            upper1 = Vector512.MultiplyAddEstimate(upper, factor, upper1);
            lower1 = Vector512.MultiplyAddEstimate(lower, factor, lower1);
            factor = Vector512.Create(right[2]);
            upper2 = Vector512.MultiplyAddEstimate(upper, factor, upper2);
            lower2 = Vector512.MultiplyAddEstimate(lower, factor, lower2);
            factor = Vector512.Create(right[3]);
            upper3 = Vector512.MultiplyAddEstimate(upper, factor, upper3);
            lower3 = Vector512.MultiplyAddEstimate(lower, factor, lower3);
            factor = Vector512.Create(right[4]);
            upper4 = Vector512.MultiplyAddEstimate(upper, factor, upper4);
            lower4 = Vector512.MultiplyAddEstimate(lower, factor, lower4);
            factor = Vector512.Create(right[5]);
            upper5 = Vector512.MultiplyAddEstimate(upper, factor, upper5);
            lower5 = Vector512.MultiplyAddEstimate(lower, factor, lower5);
        }

        Subtract(target.Column(0), upper0, lower0);
        Subtract(target.Column(1), upper1, lower1);
        Subtract(target.Column(2), upper2, lower2);
        Subtract(target.Column(3), upper3, lower3);
        Subtract(target.Column(4), upper4, lower4);
        Subtract(target.Column(5), upper5, lower5);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(double* column, Vector512<double> upper, Vector512<double> lower)
    {
        (Vector512.Load(column) - upper).Store(column);
        column += Vector512<double>.Count;
        (Vector512.Load(column) - lower).Store(column);
    }
}
