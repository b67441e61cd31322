using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class ResultCommand : JobCommand
{
    private readonly Terminal terminal;
    private readonly ResultFlags output;

    public ResultCommand(Terminal terminal)
        : base("result", "Wait for a job to end, and show its result")
    {
        this.terminal = terminal;
        output = new ResultFlags(this, terminal, showsIterations: false);
    }

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        output.Check(flags);
        await WaitingNote.WriteAsync(terminal, job);
        return output.Present(flags, await job.GetResultAsync());
    }
}
