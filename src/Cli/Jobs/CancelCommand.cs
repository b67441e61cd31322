using System.CommandLine;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class CancelCommand(Terminal terminal) : JobCommand("cancel", "End a job at its best point so far")
{
    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        var wasOver = (await job.GetStatusAsync()).State == JobState.Finished;
        await job.CancelAsync();
        await terminal.Out.WriteLineAsync(
            $"Job {job.Id} {(wasOver ? "had ended already" : "is ending")}; compositeopt result gives its best point.");
        return ExitCode.Success;
    }
}
