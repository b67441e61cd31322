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

    /// <summary>Room for a chunk's rows, which lasts until the next use.</summary>
    public Chunk Rows(int columns) => rows = rows?.Columns == columns ? rows : new Chunk(0, Chunk.Capacity, columns);

    /// <summary>A copy of some rows and columns of a chunk, in that room.</summary>
    public Chunk Take(Chunk source, ReadOnlySpan<int> positions, int[] columns)
    {
        var copy = Rows(source.Columns);
        copy.Take(source, positions, columns);
        return copy;
    }
}
