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

    public static byte[] Write(SolverState state) => Encode(new Stored<SolverState>(Version, state));

    public static SolverState Read(byte[] bytes, ProblemShape shape)
    {
        try
        {
            var stored = Decode<Stored<JsonElement>>(bytes);
            if (stored?.Version != Version)
                throw OfAnotherVersion(stored?.Version, Version);

            var state = stored.State.Deserialize<SolverState>(Format);
            return state?.Centre.Point.Length == shape.Start.Length && state.Centre.Smooth.Length == shape.Rows.Length
                ? state
                : throw OfAnotherProblem();
        }
        catch (JsonException damage)
        {
            throw Damaged(damage);
        }
    }

    public static byte[] Encode<T>(T content) where T : class => JsonSerializer.SerializeToUtf8Bytes(content, Format);

    public static T? Decode<T>(byte[] bytes) where T : class => JsonSerializer.Deserialize<T>(bytes, Format);

    public static InputException OfAnotherVersion(int? found, int expected) =>
        new($"the checkpoint has version {found}, and this release reads version {expected}");

    public static InputException OfAnotherProblem() => new("the checkpoint belongs to another problem");

    public static InputException Damaged(JsonException damage) => new($"the checkpoint is damaged: {damage.Message}");

    private sealed record Stored<T>(int Version, T State);
}
