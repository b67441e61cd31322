namespace CompositeOpt.Cli.Tests.Output;

public sealed class OutputFilesTests : IDisposable
{
    private readonly Workspace workspace = new();

    public OutputFilesTests()
    {
        workspace.AddMicrogrid();
        workspace.Write("m.yaml", """
            variables: {x: }
            parameters: {p: 0}
            scenarios: {file: t.csv}
            minimize: mean((x - d)^2)
            """);
        workspace.Write("t.csv", "d\n1\n3\n");
        workspace.Write("r.json", """{"variables": {"SOLAR": 100, "BATTERY": 0, "DIESEL": 110}}""");
        File.CreateSymbolicLink(workspace["link.csv"], "t.csv");
        Directory.CreateSymbolicLink(workspace["here"], ".");
    }

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("solve ./microgrid.cor --engine local --output", "microgrid.sto")]
    [InlineData("solve ./microgrid.cor ./microgrid.tim ./microgrid.sto --engine local --output", "microgrid.tim")]
    [InlineData("solve ./microgrid.cor --engine local --report", "microgrid.sto")]
    [InlineData("solve ./microgrid.cor --engine local --output ./r.json --second-stage", "r.json")]
    [InlineData("solve ./microgrid.cor --engine local --start ./r.json --second-stage", "r.json")]
    [InlineData("solve ./m.yaml --engine local --output", "t.csv")]
    [InlineData("solve ./m.yaml --engine local --output", "link.csv")]
    [InlineData("solve ./m.yaml --engine local --output", "here/m.yaml")]
    [InlineData("solve ./here/m.yaml --engine local --output", "t.csv")]
    [InlineData("evaluate ./microgrid.cor --at ./r.json --output", "microgrid.sto")]
    [InlineData("evaluate ./microgrid.cor --at ./r.json --output", "r.json")]
    [InlineData("sweep ./m.yaml --engine local --vary p=0:1:2 --output", "t.csv")]
    [InlineData("export ./microgrid.cor --extensive", "microgrid.sto")]
    public async Task No_output_replaces_a_file_that_the_command_also_uses(string command, string file)
    {
        var before = File.ReadAllText(workspace[file]);
        (await workspace.RunAsync($"{command} ./{file}")).Refused("would replace this file");
        Assert.Equal(before, File.ReadAllText(workspace[file]));
    }

    [Fact]
    public async Task A_result_may_replace_the_one_that_its_solve_started_from()
    {
        const string Solve = "solve ./microgrid.cor --engine local --json";
        var run = await workspace.RunAsync($"{Solve} --start ./r.json --output ./r.json");
        Assert.Equal(run.Succeeded().Out, File.ReadAllText(workspace["r.json"]));
    }
}
