namespace CompositeOpt.Cli.Tests.Output;

public sealed class OutputFilesTests : IDisposable
{
    private readonly Workspace workspace = new();

    public OutputFilesTests()
    {
        foreach (var file in Directory.GetFiles(Path.Combine(Workspace.Repository, "examples", "microgrid")))
            File.Copy(file, workspace[Path.GetFileName(file)]);
        workspace.Write("m.yaml", "variables: {x: }\nparameters: {p: 0}\nscenarios: {file: t.csv}\nminimize: mean((x - d)^2)");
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
        var run = await workspace.RunAsync("solve ./microgrid.cor --engine local --start ./r.json --output ./r.json --json");
        Assert.Equal(run.Succeeded().Out, File.ReadAllText(workspace["r.json"]));
    }
}
