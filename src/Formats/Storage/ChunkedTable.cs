using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Storage;

/// <summary>
/// A table of scenarios that is known by the hashes of its chunks, and fetches only those that it is asked about. A
/// chunk is some consecutive rows, column after column, with the probabilities last.
/// </summary>
internal sealed class ChunkedTable : ScenarioSource
{
    /// <summary>The most that a chunk can hold. Only a single row of a very wide table passes the usual size.</summary>
    public const int LargestChunkBytes = 16 << 20;

    /// <summary>What a chunk's rows are chosen to fit in, well within one message. It is part of the format.</summary>
    private const int UsualChunkBytes = 1 << 20;

    /// <summary>How many chunks are kept: small blocks share a chunk, and they load at about the same time.</summary>
    private const int RememberedChunks = 8;

    /// <summary>The most scenarios whose names are kept. Every silo reads them all, unlike the chunks.</summary>
    private const int MostNames = 100_000;

    private readonly Shape shape;
    private readonly Func<int, byte[]> fetch;
    private readonly List<(int Index, byte[] Bytes)> recent = [];

    private ChunkedTable(Shape shape, string[] hashes, Func<int, byte[]> fetch)
    {
        this.shape = shape;
        this.fetch = fetch;
        Hashes = hashes;
    }

    public IReadOnlyList<string> Hashes { get; }

    /// <summary>The name of each scenario; empty if they have none, or are too many.</summary>
    public IReadOnlyList<string> Names { get; set; } = [];

    /// <summary>The size of all the chunks together.</summary>
    public double Bytes => (double)Count * shape.Width * sizeof(double);

    public override long Count => shape.Count;

    public override IReadOnlyList<string> Columns => shape.Columns;

    public override bool HasProbabilities => shape.HasProbabilities;

    public override bool IsSample => shape.IsSample;

    public static string HashOf(byte[] chunk) => Convert.ToHexStringLower(SHA256.HashData(chunk));

    public static ChunkedTable Of(ScenarioSource source)
    {
        var ranges = Enumerable.Range(0, source.Columns.Count).Select(source.Range).ToArray();
        var shape = new Shape(source.Count, [.. source.Columns], ranges, source.HasProbabilities, source.IsSample);
        var hashes = new string[shape.Chunks];
        Parallel.For(0, hashes.Length, index => hashes[index] = HashOf(Cut(index)));
        var names = source is TableScenarios { Names: { Length: <= MostNames } given } ? given : [];
        return new ChunkedTable(shape, hashes, Cut) { Names = names };

        byte[] Cut(int index)
        {
            var rows = shape.RowsOf(index);
            var chunk = new byte[rows.Count * shape.Width * sizeof(double)];
            source.Fill(rows, MemoryMarshal.Cast<byte, double>(chunk.AsSpan()), rows.Count);
            return chunk;
        }
    }

    public static ChunkedTable Read(BinaryReader reader, Func<string, byte[]> fetch)
    {
        var shape = new Shape(
            Count: reader.ReadInt64(),
            Columns: reader.ReadList(reader.ReadString),
            Ranges: reader.ReadList(() => new Interval(reader.ReadDouble(), reader.ReadDouble())),
            HasProbabilities: reader.ReadBoolean(),
            IsSample: reader.ReadBoolean());
        var hashes = reader.ReadList(() => Convert.ToHexStringLower(reader.ReadBytes(SHA256.HashSizeInBytes)));
        BinaryFormat.Require(
            shape.Count > 0 && shape.Ranges.Length == shape.Columns.Length && hashes.Length == shape.Chunks,
            "its table is incomplete");
        return new ChunkedTable(shape, hashes, index => fetch(hashes[index]));
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Count);
        writer.WriteList(shape.Columns, writer.Write);
        writer.WriteList(shape.Ranges, range =>
        {
            writer.Write(range.Lower);
            writer.Write(range.Upper);
        });
        writer.Write(HasProbabilities);
        writer.Write(IsSample);
        writer.WriteList(Hashes, hash => writer.Write(Convert.FromHexString(hash)));
    }

    public byte[] Chunk(int index) => fetch(index);

    public override Interval Range(int column) => shape.Ranges[column];

    public override string? NameOf(long scenario) => Names.Count > 0 ? Names[(int)scenario] : null;

    public override void Fill(ScenarioRange scenarios, Span<double> destination, int stride)
    {
        for (var next = scenarios.First; next < scenarios.End;)
        {
            var index = (int)(next / shape.RowsPerChunk);
            var rows = shape.RowsOf(index);
            var chunk = MemoryMarshal.Cast<byte, double>(Remembered(index).AsSpan());
            if (chunk.Length != rows.Count * shape.Width)
                throw new InputException("a chunk of the stored table has the wrong size");

            var count = (int)(Math.Min(rows.End, scenarios.End) - next);
            var (from, to) = ((int)(next - rows.First), (int)(next - scenarios.First));
            for (var column = 0; column < shape.Width; column++)
                chunk.Slice((column * rows.Count) + from, count).CopyTo(destination[((column * stride) + to)..]);

            next += count;
        }
    }

    private byte[] Remembered(int index)
    {
        lock (recent)
        {
            if (recent.Find(entry => entry.Index == index).Bytes is { } known)
                return known;
        }

        var bytes = fetch(index);
        lock (recent)
        {
            if (recent.Count == RememberedChunks)
                recent.RemoveAt(0);
            recent.Add((index, bytes));
        }

        return bytes;
    }

    private sealed record Shape(long Count, string[] Columns, Interval[] Ranges, bool HasProbabilities, bool IsSample)
    {
        public int Width => Columns.Length + (HasProbabilities ? 1 : 0);

        /// <summary>A power of two, as the sizes of blocks are, so that no block needlessly straddles two.</summary>
        public int RowsPerChunk => 1 << BitOperations.Log2((uint)(UsualChunkBytes / RowBytes));

        public long Chunks => ((Count - 1) / RowsPerChunk) + 1;

        public ScenarioRange RowsOf(int chunk) =>
            new((long)chunk * RowsPerChunk, (int)Math.Min(RowsPerChunk, Count - ((long)chunk * RowsPerChunk)));

        private long RowBytes => (long)Math.Max(Width, 1) * sizeof(double);
    }
}
