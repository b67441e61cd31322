using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class WatchCommand : JobCommand
{
    private readonly Terminal terminal;
    private readonly ResultFlags output;

    public WatchCommand(Terminal terminal)
        : base("watch", "Show a job's iterations until it ends, and then its result")
    {
        this.terminal = terminal;
        output = new ResultFlags(this, terminal);
    }

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        output.Check(flags);
        await WaitingNote.WriteAsync(terminal, job);
        var result = await output.FollowAsync(flags, onIteration => job.FollowAsync(Listener.Of(onIteration)));
        return output.Present(flags, result);
    }
}
