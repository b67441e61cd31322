using System.CommandLine;
using System.Text;
using CompositeOpt.Cli.Assessing;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Cli.Reporting;

/// <summary>The option <c>--report</c>, and the iterations that it keeps for its charts.</summary>
internal sealed class ReportFlag
{
    private readonly FileOption report = new("--report")
    {
        HelpName = "FILE.html",
        Description = "Write a report: one page, with charts",
    };

    private readonly List<Iteration> iterations = [];

    public ReportFlag(Command command) => command.Add(report);

    public void Check(ParseResult flags, string[] problemFiles) => OutputFiles.Check(flags, report, problemFiles);

    /// <summary>The observer of iterations, with this one added if there is to be a report.</summary>
    public Action<Iteration>? Observe(ParseResult flags, Action<Iteration>? others) =>
        flags.GetValue(report) is null ? others : others + iterations.Add;

    public void Write(ParseResult flags, Terminal terminal, string title, Model model, RunSettings settings, SolveResult result,
        Findings findings)
    {
        if (flags.GetValue(report) is not { } file)
            return;
        var page = new Report(title, model, result, findings, iterations);
        var html = page.ToHtml(settings.Solver.FeasibilityTolerance, StudyFlags.Threads(settings, CancellationToken.None));
        AtomicFile.Write(file, Encoding.UTF8.GetBytes(html));
        page.Omissions.Distinct().ToList().ForEach(terminal.Warn);
    }
}
