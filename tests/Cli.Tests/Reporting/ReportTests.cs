using System.Text.RegularExpressions;
using CompositeOpt.Cli.Tests.Assessing;

namespace CompositeOpt.Cli.Tests.Reporting;

public sealed partial class ReportTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task A_report_has_every_part_and_needs_no_other_file()
    {
        workspace.Write("m.yaml", AssessingTests.Model);
        var run = (await workspace.RunAsync("solve ./m.yaml --validate 1e5 --report ./r.html")).Succeeded();
        var html = File.ReadAllText(workspace["r.html"]);
        Assert.DoesNotContain("could not be put", run.Error, StringComparison.Ordinal);
        string[] parts =
            ["Solved.", "The decision", "Multiplier", "Validation on 100,000 fresh", "Worst scenarios", "Convergence"];
        Assert.All(parts, part => Assert.Contains(part, html, StringComparison.Ordinal));
        var addresses = Source().Matches(html).Select(match => match.Groups[1].Value);
        var sources = addresses.Select(address => address.Split("data:image/png;base64,")).ToList();
        Assert.Equal(3, sources.Count);
        Assert.All(sources, source => Assert.Equal("PNG"u8.ToArray(), Convert.FromBase64String(source[1])[1..4]));
    }

    [Fact]
    public void Charts_are_lettered_in_a_font_that_comes_with_the_program()
    {
        using var plot = Cli.Reporting.ChartStyle.Blank("Iteration", "Größe ρ");
        var axis = plot.Axes.Left;
        var typeface = ScottPlot.Fonts.GetTypeface(axis.Label.FontName, bold: false, italic: false);

        Assert.DoesNotContain(axis.Label.FontName, SkiaSharp.SKFontManager.Default.FontFamilies);
        Assert.Equal(axis.Label.FontName, axis.TickLabelStyle.FontName);
        using var glyphs = typeface.OpenStream();
        var shipped = new FileInfo(Path.Combine(AppContext.BaseDirectory, "fonts", "DejaVuSans.ttf"));
        Assert.Equal(shipped.Length, glyphs.Length);
    }

    [Fact]
    public async Task Names_stay_text_in_the_report_and_the_terminal()
    {
        workspace.Write("t.csv", "<b>load</b>\u001b[1m\n1\n2\n");
        workspace.Write("m.yaml", """
            name: "</title><i>Plan</i>\e[1m"
            variables: {x: }
            scenarios: {file: t.csv}
            minimize: x
            subject_to: ["worst(`<b>load</b>\e[1m`) <= x"]
            """);
        var solved = await workspace.RunAsync("solve ./m.yaml --engine local --report ./r.html -o ./r.json");
        var html = File.ReadAllText(workspace["r.html"]);
        Assert.Contains("&lt;b&gt;load&lt;/b&gt;", html, StringComparison.Ordinal);
        Assert.All(["<b>", "<i>", "\u001b"], markup => Assert.DoesNotContain(markup, html, StringComparison.Ordinal));
        Printed[] runs = [solved, await workspace.RunAsync("explain ./m.yaml"),
            await workspace.RunAsync("evaluate ./m.yaml --at ./r.json")];
        Assert.All(runs, run => Assert.DoesNotContain('\u001b', run.Succeeded().Out + run.Error));
    }

    [Fact]
    public async Task A_report_says_when_there_is_no_solution()
    {
        workspace.Write("m.yaml", "variables: {x: {upper: 1}}\nminimize: x\nsubject_to: [x >= 2]");
        Assert.Equal(3, (await workspace.RunAsync("solve ./m.yaml --report ./r.html")).Code);
        Assert.Contains("There is no solution", File.ReadAllText(workspace["r.html"]), StringComparison.Ordinal);
    }

    [GeneratedRegex("(?:src|href)=\"([^\"]*)\"")]
    private static partial Regex Source();
}
