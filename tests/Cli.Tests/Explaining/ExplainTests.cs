using CompositeOpt.Cli.Tests.Assessing;

namespace CompositeOpt.Cli.Tests.Explaining;

public sealed class ExplainTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task A_billion_scenarios_are_explained_without_being_drawn()
    {
        workspace.Write("m.yaml", AssessingTests.Model);
        var text = (await workspace.RunAsync("explain ./m.yaml --samples 1e9")).Succeeded().Out;
        Assert.All(["0 <= x <= 20", "rho*pos(cvar(F1, 0.99))", "F1 = d - x", "yes, proved", "a growing sample",
            "1,000,000,000, sampled", "about 8 GB"],
            part => Assert.Contains(part, text, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("x - (y - 1)/(2*x)")]
    [InlineData("-(x + y)^2*exp(-x)")]
    [InlineData("(x^y)^2.5 - (x + y)")]
    public async Task A_formula_is_shown_with_the_brackets_that_it_needs(string formula)
    {
        workspace.Write("m.yaml", $"variables: {{x: , y: }}\nminimize: {formula}");
        var lines = (await workspace.RunAsync("explain ./m.yaml")).Succeeded().Out.ReplaceLineEndings("\n").Split('\n');
        Assert.Equal(formula, lines.Single(line => line.StartsWith("f0 ", StringComparison.Ordinal))[2..].Trim());
    }
}
