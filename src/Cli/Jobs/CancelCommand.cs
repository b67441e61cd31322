using System.CommandLine;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class CancelCommand(Terminal terminal) : JobCommand("cancel", "End a job at its best point so far")
{
    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        var before = await job.GetStatusAsync();
        await job.CancelAsync();
        var state = before.State == JobState.Finished ? "had ended already" : "is ending";
        await terminal.Out.WriteLineAsync($"Job {job.Id} {state}; compositeopt result gives its best point.");
        return ExitCode.Success;
    }
}
