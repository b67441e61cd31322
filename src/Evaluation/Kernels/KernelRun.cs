using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// A kernel with its inputs fixed. It takes each step over a tile of scenarios with SIMD before the next, and allocates
/// nothing.
/// </summary>
/// <remarks>
/// An operand lies at its storage's start plus its index times that storage's stride. A scalar is stored as one whole
/// vector, and read with a mask of 0 on the position, so that one loop serves scalars and columns alike.
/// </remarks>
internal sealed unsafe class KernelRun
{
    /// <summary>The scenarios in a tile. A register is then 2 kB, so a dozen fit in the first-level cache.</summary>
    public const int Tile = 256;

    // Registers begin on a cache line, so that no vector straddles two.
    private const int Alignment = 64;

    [ThreadStatic]
    private static double[]? threadRegisters;

    private readonly Kernel kernel;
    private readonly double[] broadcast;
    private readonly InnerProduct.Bound[] products = [];
    private readonly bool isQuick = true;

    public KernelRun(Kernel kernel, double[] scalars)
    {
        this.kernel = kernel;
        broadcast = new double[scalars.Length * Chunk.Slack];
        for (var k = 0; k < broadcast.Length; k++)
            broadcast[k] = scalars[k / Chunk.Slack];
        foreach (var step in kernel.Steps)
            isQuick &= IsModerate(step.A) && IsModerate(step.B);
        if (kernel.Products.Length > 0)
            products = new InnerProduct.Bound[kernel.Products.Length];
        for (var k = 0; k < products.Length; k++)
        {
            products[k] = kernel.Products[k].Bind(scalars);
            foreach (var scalar in kernel.Products[k].Scalars)
                isQuick &= IsModerate(new Operand(Storage.Scalar, scalar));
        }

        bool IsModerate(Operand operand) =>
            operand.Storage != Storage.Scalar || Math.Abs(scalars[operand.Index]) < Kernel.LargestQuickScalar;
    }

    /// <summary>The number of scenarios that it has run over.</summary>
    public long Rows { get; private set; }

    /// <inheritdoc cref="Kernel.Columns"/>
    public int[] Columns => kernel.Columns;

    /// <summary>Writes the only output for each scenario of the chunk.</summary>
    public void Store(Chunk chunk, Span<double> values)
    {
        fixed (double* destination = values[..chunk.Count])
            Run(chunk, 0, chunk.Count, null, null, destination);
    }

    /// <summary>Writes each output in turn for some rows of the chunk, at most a <see cref="Tile"/>.</summary>
    public void Tabulate(Chunk chunk, int first, int count, Span<double> table)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Math.Min(Tile, chunk.Count - first));
        fixed (double* destination = table[..(count * kernel.Outputs)])
            Run(chunk, first, count, null, null, destination);
    }

    /// <summary>
    /// Adds to each sum its output over some rows of the chunk, times their weights if there are any.
    /// </summary>
    public void Accumulate(Chunk chunk, int first, int count, ReadOnlySpan<double> weights, Span<double> sums)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((long)(uint)first + (uint)count, chunk.Count);
        fixed (double* weight = weights.IsEmpty ? default : weights[..count], sum = sums[..kernel.Outputs])
            Run(chunk, first, count, weight, sum, null);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double WeightedSum(double* values, nint mask, double* weights, nint count)
    {
        var even = Vector<double>.Zero;
        var odd = Vector<double>.Zero;
        var width = Vector<double>.Count;
        nint i = 0;
        for (; i + (2 * width) <= count; i += 2 * width)
        {
            var (a, b) = (Vector.Load(values + (i & mask)), Vector.Load(values + ((i + width) & mask)));
            even += weights == null ? a : a * Vector.Load(weights + i);
            odd += weights == null ? b : b * Vector.Load(weights + i + width);
        }

        var sum = Vector.Sum(even + odd);
        for (; i < count; i++)
            sum += weights == null ? values[i & mask] : values[i & mask] * weights[i];
        return sum;
    }

    private void Run(Chunk chunk, int first, int count, double* weights, double* sums, double* values)
    {
        Rows += count;
        var fused = isQuick ? kernel.FusedFor(count) : null;
        var needed = ((fused is null ? kernel.Registers : kernel.Outputs) * Tile) + Alignment;
        if (threadRegisters is null || threadRegisters.Length < needed)
            threadRegisters = new double[needed];

        fixed (double* scalars = broadcast, data = chunk.Data, unaligned = threadRegisters)
        {
            var starts = stackalloc double*[] { scalars, null, (double*)(((nint)unaligned + Alignment) & -Alignment) };
            var strides = stackalloc nint[] { Chunk.Slack, chunk.Stride, Tile };

            // The fused loop can write a lone output straight to its place, as far as whole vectors go.
            var isLone = values != null && kernel.Deliveries is [{ A.Storage: Storage.Register }];
            var direct = fused is not null && isLone ? count & -Chunk.Slack : 0;
            if (direct > 0)
                fused!(scalars, data + first, chunk.Stride * sizeof(double), values, direct);
            for (var done = direct; done < count; done += Tile)
            {
                starts[(int)Storage.Column] = data + first + done;
                var tileWeights = weights == null ? null : weights + done;
                var tileValues = values == null ? null : values + done;
                RunTile(fused, starts, strides, Math.Min(Tile, count - done), tileWeights, sums, tileValues);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunTile(
        FusedLoop.Loop? fused, double** starts, nint* strides, int count, double* weights, double* sums, double* values)
    {
        var padded = (count + Chunk.Slack - 1) & -Chunk.Slack;
        var registers = starts[(int)Storage.Register];
        var columnBytes = strides[(int)Storage.Column] * sizeof(double);
        fused?.Invoke(starts[(int)Storage.Scalar], starts[(int)Storage.Column], columnBytes, registers, padded);
        foreach (var step in fused is null ? kernel.Steps : kernel.Deliveries)
        {
            // The fused loop has left each output that it computes in the register of the output's own number.
            var slot = fused is not null && step.A.Storage == Storage.Register ? step.Result : step.A.Index;
            var a = starts[(int)step.A.Storage] + (slot * strides[(int)step.A.Storage]);
            var b = starts[(int)step.B.Storage] + (step.B.Index * strides[(int)step.B.Storage]);
            nint maskA = step.A.Storage == Storage.Scalar ? 0 : -1;
            nint maskB = step.B.Storage == Storage.Scalar ? 0 : -1;
            if ((isQuick ? step.Quick : step.Function) is { } function)
                function.Run(a, maskA, b, maskB, registers + (step.Result * Tile), padded);
            else if (step.Product is { } product)
                products[product].Run(starts[(int)Storage.Column], strides[(int)Storage.Column], a, padded);
            else if (values == null)
                sums[step.Result] += WeightedSum(a, maskA, weights, count);
            else if (maskA == 0)
                new Span<double>(values + (step.Result * count), count).Fill(*a);
            else
                new Span<double>(a, count).CopyTo(new Span<double>(values + (step.Result * count), count));
        }
    }
}
