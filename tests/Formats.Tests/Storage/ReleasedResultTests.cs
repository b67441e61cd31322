using System.Text.Json.Nodes;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Formats.Tests.Storage;

public sealed class ReleasedResultTests
{
    public static TheoryData<string> Kinds => [.. ReleasedFiles.Named("result.json").Select(found => found.Kind)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_result_opens_with_every_field_that_it_had(string kind)
    {
        var stored = File.ReadAllBytes(ReleasedFiles.PathOf(kind, "result.json"));
        var released = JsonNode.Parse(stored)!.AsObject();
        released.Remove("format_version");

        AssertKept(released, JsonNode.Parse(ResultJson.Write(ResultJson.Read(stored))));
    }

    /// <summary>A later version may add fields, at any depth.</summary>
    private static void AssertKept(JsonNode? released, JsonNode? opened)
    {
        switch (released)
        {
            case JsonObject fields:
                foreach (var (name, value) in fields)
                    AssertKept(value, opened?[name]);
                break;
            case JsonArray entries:
                Assert.Equal(entries.Count, opened?.AsArray().Count);
                for (var i = 0; i < entries.Count; i++)
                    AssertKept(entries[i], opened![i]);
                break;
            default:
                Assert.True(JsonNode.DeepEquals(released, opened), $"{released?.GetPath()} has become {opened}");
                break;
        }
    }
}
