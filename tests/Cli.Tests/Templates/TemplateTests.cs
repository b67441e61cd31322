using System.Globalization;
using System.Text.Json;
using CompositeOpt.Cli.Templates;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.ModelFiles.Yaml;
using Json.Schema;

namespace CompositeOpt.Cli.Tests.Templates;

public sealed class TemplateTests : IDisposable
{
    private static readonly string SchemaText = File.ReadAllText(
        Path.Combine(Workspace.Repository, "schema", "model.schema.json"));
    private static readonly JsonSchema Schema = JsonSchema.FromText(SchemaText);

    private readonly Workspace workspace = new();

    public static TheoryData<string> Names => [.. NewCommand.Names];

    public void Dispose() => workspace.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_template_fits_the_schema_beside_it_and_is_solved(string name)
    {
        (await workspace.RunAsync($"new {name} -o ./m.yaml")).Succeeded();
        Assert.Equal(SchemaText, File.ReadAllText(workspace["model.schema.json"]));
        Assert.True(Fits(File.ReadAllText(workspace["m.yaml"])));
        Assert.Equal("", (await workspace.RunAsync("solve ./m.yaml --engine local")).Succeeded().Error);
    }

    [Fact]
    public async Task An_existing_file_is_left_alone()
    {
        workspace.Write("m.yaml", "mine");
        (await workspace.RunAsync("new portfolio -o ./m.yaml")).Refused("already exists");
        Assert.Equal("mine", File.ReadAllText(workspace["m.yaml"]));
    }

    [Fact]
    public void Every_example_fits_the_schema() => Assert.All(
        Directory.GetFiles(Path.Combine(Workspace.Repository, "examples"), "*.yaml", SearchOption.AllDirectories),
        path => Assert.True(Fits(File.ReadAllText(path))));

    [Theory]
    [InlineData("variables: {x: }")]
    [InlineData("variables: {x: {lowr: 0}}\nminimize: x")]
    [InlineData("variables: {x: }\nminimize: x\nmaximize: x")]
    [InlineData("variables: {x: }\nminimize: x\nscenarios: {rows: 3}")]
    public void The_schema_refuses_a_misshapen_model(string text) => Assert.False(Fits(text));

    [Fact]
    public void The_schema_has_the_keys_that_the_reader_takes()
    {
        var keys = JsonDocument.Parse(SchemaText).RootElement.GetProperty("properties");
        Assert.Equal(ModelReader.Keys.Order(), keys.EnumerateObject().Select(key => key.Name).Order());
        Assert.Equal(
            ScenarioReader.TableKeys.Concat(ScenarioReader.SampleKeys).Order(),
            keys.GetProperty("scenarios").GetProperty("properties").EnumerateObject().Select(key => key.Name).Order());
    }

    private static bool Fits(string yaml) =>
        Schema.Evaluate(JsonSerializer.SerializeToElement(Plain(YamlReader.Read(yaml, "m.yaml")))).IsValid;

    private static object? Plain(YamlItem item) => item switch
    {
        YamlMap map => map.Entries.ToDictionary(entry => entry.Key.Text, entry => Plain(entry.Value)),
        YamlList list => list.Items.Select(Plain).ToList(),
        YamlScalar { IsEmpty: false } scalar =>
            decimal.TryParse(scalar.Text, CultureInfo.InvariantCulture, out var number) ? number : scalar.Text,
        _ => null,
    };
}
