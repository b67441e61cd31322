using CompositeOpt.Core.Checkpoints;

namespace CompositeOpt.Core.Drivers;

/// <summary>
/// How far <see cref="HardSetMethod"/> has come. With the checkpoint of the solve under way, it is a checkpoint itself.
/// </summary>
internal sealed record HardSetPath
{
    private const int CurrentVersion = 1;

    /// <summary>Where the next penalised solve starts.</summary>
    public required double[] Point { get; init; }

    /// <summary>The penalty on each set's squared distance, as a multiple of its first one.</summary>
    public double Growth { get; init; } = 1;

    public required double[] FirstWeights { get; init; }

    /// <summary>The point whose pieces are to be solved on next; null when a penalised solve is next.</summary>
    public double[]? PiecesOf { get; init; }

    /// <summary>The point that chose the pieces of the best solution so far, and that solution's objective.</summary>
    public double[]? BestPiecesOf { get; init; }

    public double BestObjective { get; init; } = double.PositiveInfinity;

    /// <summary>Whether the solve on pieces that is next is the one that gives the answer.</summary>
    public bool IsFinal { get; init; }

    public IterationCounts Counts { get; init; } = new(0, 0, 0, 0);

    public int Evaluations { get; init; }

    /// <summary>The checkpoint of the solve under way, if one has begun.</summary>
    public byte[]? Inner { get; init; }

    public static HardSetPath Read(byte[] bytes, int variables, int sets)
    {
        var version = Checkpoint.Decode<StoredVersion>(bytes).PathVersion;
        if (version != CurrentVersion)
            throw version == 0 ? Checkpoint.OfAnotherProblem() : Checkpoint.OfAnotherVersion(version, CurrentVersion);

        var stored = Checkpoint.Decode<StoredPath>(bytes);
        if (stored.Point.Length != variables || stored.FirstWeights.Length != sets)
            throw Checkpoint.OfAnotherProblem();
        return new HardSetPath
        {
            Point = stored.Point,
            Growth = stored.Growth,
            FirstWeights = stored.FirstWeights,
            PiecesOf = stored.PiecesOf,
            BestPiecesOf = stored.BestPiecesOf,
            BestObjective = stored.BestObjective,
            IsFinal = stored.IsFinal,
            Counts = StateMapping.Load(stored.Counts),
            Evaluations = stored.Evaluations,
            Inner = stored.Inner,
        };
    }

    public byte[] Write(byte[] inner) => Checkpoint.Encode(new StoredPath(
        CurrentVersion,
        Point,
        Growth,
        FirstWeights,
        PiecesOf,
        BestPiecesOf,
        BestObjective,
        IsFinal,
        StateMapping.Store(Counts),
        Evaluations,
        inner));
}
