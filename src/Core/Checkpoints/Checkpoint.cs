using System.Text.Json;
using System.Text.Json.Serialization;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Checkpoints;

/// <summary>
/// The stored form of a <see cref="SolverState"/>: versioned JSON, in which every number keeps its bits.
/// </summary>
internal static class Checkpoint
{
    /// <summary>
    /// Version 2 added <c>RowsAtRestart</c>, and its lower bound is one that the checker verified. Version 3 added the
    /// sparse, limited-memory and separable metrics, and <see cref="StoredRounds"/>. Version 4 added the metric that
    /// is learnt from tangents.
    /// </summary>
    private const int Version = 4;

    private static readonly JsonSerializerOptions Format = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static byte[] Write(SolverState state) =>
        Encode(new StoredEnvelope<StoredState>(Version, StateMapping.Store(state)));

    public static SolverState Read(byte[] bytes, ProblemShape shape)
    {
        var version = Decode<StoredVersion>(bytes).Version;
        if (version is < 1 or > Version)
            throw OfAnotherVersion(version, Version);

        var stored = Decode<StoredEnvelope<StoredState>>(bytes).State;
        if (stored?.Centre.Point.Length != shape.Start.Length || stored.Centre.Smooth.Length != shape.Rows.Length)
            throw OfAnotherProblem();

        // Version 1 could hold a false bound. Its cuts are valid, and give a verified one again.
        return StateMapping.Load(version == 1 ? stored with { LowerBound = double.NegativeInfinity } : stored);
    }

    public static byte[] Encode<T>(T content) where T : class => JsonSerializer.SerializeToUtf8Bytes(content, Format);

    public static T Decode<T>(byte[] bytes) where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(bytes, Format) ?? throw new JsonException("It is empty.");
        }
        catch (JsonException damage)
        {
            throw new InputException($"the checkpoint is damaged: {damage.Message}");
        }
    }

    public static InputException OfAnotherVersion(int found, int latest) =>
        new($"the checkpoint has version {found}, and this release reads up to version {latest}");

    public static InputException OfAnotherProblem() => new("the checkpoint belongs to another problem");
}
