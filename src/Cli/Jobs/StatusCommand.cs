using System.CommandLine;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class StatusCommand : JobCommand
{
    private readonly Option<bool> json = new("--json") { Description = "Print the status as JSON" };
    private readonly Terminal terminal;

    public StatusCommand(Terminal terminal)
        : base("status", "Show how far a job has come")
    {
        this.terminal = terminal;
        Add(json);
    }

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        var status = await job.GetStatusAsync();
        if (flags.GetValue(json))
            terminal.Out.Write(JobListing.Json(status));
        else
            JobListing.Write(terminal.Out, [status]);
        return ExitCode.Success;
    }
}
