using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;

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

    public async Task WriteAsync(
        ParseResult flags, Terminal terminal, string title, Optimizer optimizer, Problem problem, Findings findings,
        CancellationToken cancellation)
    {
        if (flags.GetValue(report) is not { } file)
            return;
        var page = new Report(title, problem, findings, iterations);
        UserFiles.Write(file, await page.ToHtmlAsync(optimizer, cancellation));
        terminal.Warn(page.Omissions.Distinct());
    }
}
