using System.Text.Json;
using System.Text.Json.Serialization;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>The stored form of a <see cref="SolverState"/>: versioned JSON, in which every number keeps its bits.</summary>
internal static class Checkpoint
{
    private const int Version = 1;

    private static readonly JsonSerializerOptions Format = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
    };

    public static byte[] Write(SolverState state) =>
        JsonSerializer.SerializeToUtf8Bytes(new Stored<SolverState>(Version, state), Format);

    public static SolverState Read(byte[] bytes, ProblemShape shape)
    {
        try
        {
            var stored = JsonSerializer.Deserialize<Stored<JsonElement>>(bytes, Format);
            if (stored?.Version != Version)
                throw new InputException(
                    $"the checkpoint has version {stored?.Version}, and this release reads version {Version}");

            var state = stored.State.Deserialize<SolverState>(Format);
            return state?.Centre.Point.Length == shape.Start.Length && state.Centre.Smooth.Length == shape.Rows.Length
                ? state
                : throw new InputException("the checkpoint belongs to another problem");
        }
        catch (JsonException damage)
        {
            throw new InputException($"the checkpoint is damaged: {damage.Message}");
        }
    }

    private sealed record Stored<T>(int Version, T State);
}
