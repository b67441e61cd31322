using System.Text.Json;

namespace CompositeOpt.Client.Tests.Problems;

public sealed class ReleasedModelTests
{
    /// <summary>Every model file but the one whose simulator is not at hand.</summary>
    public static IEnumerable<object[]> Models => ReleasedFiles.Named("*.yaml")
        .Where(model => model.Kind != "simulator")
        .Select(model => new object[] { model.Kind, model.File });

    [Theory]
    [MemberData(nameof(Models))]
    public async Task A_model_file_of_the_release_gives_the_result_that_it_gave(string kind, string file)
    {
        var stored = kind == "examples" ? Path.ChangeExtension(file, "solved.json") : "result.json";
        var then = JsonDocument.Parse(File.ReadAllBytes(ReleasedFiles.PathOf(kind, stored))).RootElement;
        await using var optimizer = new Optimizer();

        var result = await optimizer.SolveAsync(Problem.Load(ReleasedFiles.PathOf(kind, file)));

        var now = JsonDocument.Parse(result.ToJson()).RootElement;
        var objective = then.GetProperty("objective").GetDouble();
        Assert.True(result.IsSolved(), result.Message);
        Assert.Equal(objective, result.Objective, 2e-6 * Math.Abs(objective));
        Assert.Equal(Layout(then), Layout(now));
    }

    /// <summary>The name and form of each variable, and the text of each constraint.</summary>
    private static IEnumerable<string> Layout(JsonElement result)
    {
        var variables = result.GetProperty("variables").EnumerateObject();
        var constraints = result.GetProperty("constraints").EnumerateArray();
        return variables.Select(variable => $"{variable.Name}: {variable.Value.ValueKind}")
            .Concat(constraints.Select(constraint => constraint.GetProperty("text").GetString()!));
    }
}
