using System.Text.Json;
using System.Text.Json.Serialization;

namespace CompositeOpt.Core.Sets;

/// <summary>
/// How far <see cref="HardSetMethod"/> has come. With the checkpoint of the solve under way, it is a checkpoint itself.
/// </summary>
internal sealed record HardSetPath
{
    private const int CurrentVersion = 1;

    private static readonly JsonSerializerOptions Format =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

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

    public byte[]? Inner { get; init; }

    public static HardSetPath Read(byte[] bytes, int variables, int sets)
    {
        try
        {
            var path = JsonSerializer.Deserialize<HardSetPath>(bytes, Format);
            return path?.PathVersion != CurrentVersion
                ? throw new InputException(
                    $"the checkpoint has version {path?.PathVersion}, and this release reads version {CurrentVersion}")
                : path.Point.Length == variables && path.FirstWeights.Length == sets ? path
                : throw new InputException("the checkpoint belongs to another problem");
        }
        catch (JsonException damage)
        {
            throw new InputException($"the checkpoint is damaged: {damage.Message}");
        }
    }

    public byte[] Write() => JsonSerializer.SerializeToUtf8Bytes(this, Format);
}
