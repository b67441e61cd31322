using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the size of the working set that it is restricted to, and for the set itself if small.</summary>
/// <param name="At">The measure and the point.</param>
/// <param name="Most">A set of more scenarios than this stays where it is.</param>
internal sealed record WorkingSetQuery(MeasurePoint At, long Most)
    : BlockQuery<WorkingSetAnswer>(QueryKind.WorkingSet, At)
{
    public override double[] ParametersToWire() => [Most];

    public override WorkingSetAnswer ReadAnswer(double[] wire, CompositeForm form) =>
        WorkingSetAnswer.Read(wire, form.ChunkColumns, Most);
}

/// <summary>The size of a working set and, unless that is more than was asked for, its chunks.</summary>
internal sealed class WorkingSetAnswer : BlockAnswer<WorkingSetAnswer>
{
    /// <summary>On the wire, the count and the flag come first, and then each chunk's place and length.</summary>
    private const int Head = 2, ChunkHead = 2;

    private readonly long most;

    private WorkingSetAnswer(long count, bool hasCrowdedPage, Chunk[]? chunks, long most)
    {
        Count = count;
        HasCrowdedPage = hasCrowdedPage;
        Chunks = count <= most ? chunks : null;
        this.most = most;
    }

    public long Count { get; }

    /// <summary>Whether some block needs several chunks for one page.</summary>
    public bool HasCrowdedPage { get; }

    /// <summary>Null if there are too many scenarios. Within a process these are the blocks' own, not copies.</summary>
    public Chunk[]? Chunks { get; }

    public static WorkingSetAnswer Of(Chunk[] chunks, bool hasCrowdedPage, long most)
    {
        var count = 0L;
        foreach (var chunk in chunks)
            count += chunk.Count;
        return new WorkingSetAnswer(count, hasCrowdedPage, chunks, most);
    }

    public static WorkingSetAnswer Read(ReadOnlySpan<double> wire, int columns, long most)
    {
        List<Chunk> chunks = [];
        for (var next = Head; next < wire.Length;)
        {
            var chunk = new Chunk((long)wire[next], (int)wire[next + 1], columns);
            next += ChunkHead;
            for (var column = 0; column < columns; column++, next += chunk.Count)
                wire.Slice(next, chunk.Count).CopyTo(chunk.Column(column));
            chunks.Add(chunk);
        }

        return new WorkingSetAnswer((long)wire[0], wire[1] != 0, [.. chunks], most);
    }

    public override WorkingSetAnswer Merge(WorkingSetAnswer next)
    {
        Chunk[]? both = Chunks is null || next.Chunks is null ? null : [.. Chunks, .. next.Chunks];
        return new WorkingSetAnswer(Count + next.Count, HasCrowdedPage || next.HasCrowdedPage, both, most);
    }

    public override double[] ToWire()
    {
        var chunks = Chunks ?? [];
        var wire = new double[Head + chunks.Sum(chunk => ChunkHead + (chunk.Count * chunk.Columns))];
        wire[0] = Count;
        wire[1] = HasCrowdedPage ? 1 : 0;
        var next = Head;
        foreach (var chunk in chunks)
        {
            wire[next++] = chunk.First;
            wire[next++] = chunk.Count;
            for (var column = 0; column < chunk.Columns; column++, next += chunk.Count)
                chunk.Column(column).CopyTo(wire.AsSpan(next));
        }

        return wire;
    }
}
