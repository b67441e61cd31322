using System.Text.Json;
using CompositeOpt.Core.Loop;

namespace CompositeOpt.Core.Sets;

/// <summary>
/// How far <see cref="HardSetMethod"/> has come. With the checkpoint of the solve under way, it is a checkpoint itself.
/// </summary>
internal sealed record HardSetPath
{
    private const int CurrentVersion = 1;

    public int PathVersion { get; init; } = CurrentVersion;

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
        try
        {
            var path = Checkpoint.Decode<HardSetPath>(bytes);
            if (path?.PathVersion != CurrentVersion)
                throw Checkpoint.OfAnotherVersion(path?.PathVersion, CurrentVersion);
            var fits = path.Point.Length == variables && path.FirstWeights.Length == sets;
            return fits ? path : throw Checkpoint.OfAnotherProblem();
        }
        catch (JsonException damage)
        {
            throw Checkpoint.Damaged(damage);
        }
    }

    public byte[] Write() => Checkpoint.Encode(this);
}
