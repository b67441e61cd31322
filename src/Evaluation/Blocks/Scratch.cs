using CompositeOpt.Evaluation.Kernels;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Each thread's room for work on one chunk.</summary>
internal sealed class Scratch
{
    [ThreadStatic]
    private static Scratch? current;

    private Chunk? rows;

    public static Scratch Current => current ??= new Scratch();

    public int[] Positions { get; } = new int[Chunk.Capacity + 1];

    public double[] Numbers { get; } = new double[Chunk.Capacity + 1];

    /// <summary>A copy of some rows and columns of a chunk, which lasts until the next.</summary>
    public Chunk Take(Chunk source, ReadOnlySpan<int> positions, int[] columns)
    {
        rows = rows?.Columns == source.Columns ? rows : new Chunk(0, Chunk.Capacity, source.Columns);
        rows.Take(source, positions, columns);
        return rows;
    }
}
