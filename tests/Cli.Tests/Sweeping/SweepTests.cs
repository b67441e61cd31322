using System.Globalization;
using CompositeOpt.Cli.Sweeping;

namespace CompositeOpt.Cli.Tests.Sweeping;

public sealed class SweepTests : IDisposable
{
    private readonly Workspace workspace = new();

    public SweepTests() => workspace.Write("m.yaml", """
        variables: {x: {upper: 3.5}}
        parameters: {p: 0}
        minimize: x^2
        subject_to: [-x <= -p]
        """);

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task Each_value_gets_a_row_and_one_without_a_solution_says_so()
    {
        var run = await workspace.RunAsync("sweep ./m.yaml --vary p=1:4:4 --plot ./p.svg");
        var rows = run.Out.TrimEnd().Split('\n').Select(line => line.Split(',')).ToList();
        Assert.Equal(["p", "status", "objective", "violation", "x", "'-x <= -p"], rows[0]);
        var objectives = rows[1..4].Select(row => double.Parse(row[2], CultureInfo.InvariantCulture));
        Assert.Equal([1, 4, 9], objectives.Select(objective => Math.Round(objective, 4)));
        Assert.Equal((3, "infeasible"), (run.Code, rows[4][1]));
        Assert.Contains("<svg", File.ReadAllText(workspace["p.svg"]), StringComparison.Ordinal);
    }

    [Fact]
    public void Values_are_as_a_person_would_write_them()
    {
        Assert.Equal([-0.1, 0, 0.1, 0.2], SweepRange.Parse("p=-0.1:0.2:4", isLogarithmic: false).Values);
        Assert.Equal([0.1, 0.01, 0.001], SweepRange.Parse("p=0.1:1e-3:3", isLogarithmic: true).Values);
    }

    [Theory]
    [InlineData("p=1:2", "NAME=FROM:TO:STEPS")]
    [InlineData("p=1:2:1", "from 2 to")]
    [InlineData("q=1:2:3", "no parameter 'q'")]
    [InlineData("p=0:2:3 --log", "positive")]
    [InlineData("p=1:2:3 --plot ./p.pdf", ".png or .svg")]
    [InlineData("p=1:2:3 -o ./m.yaml", "would replace")]
    public async Task A_bad_sweep_is_refused(string flags, string cause) =>
        (await workspace.RunAsync($"sweep ./m.yaml --vary {flags}")).Refused(cause);
}
