using System.CommandLine;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class WatchCommand : JobCommand
{
    private readonly ResultOutput output;

    public WatchCommand(Terminal terminal)
        : base("watch", "Show a job's iterations until it ends, and then its result") =>
        output = new ResultOutput(this, terminal);

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        output.Check(flags);
        var result = await output.FollowAsync(flags, onIteration => job.FollowAsync(onIteration, CancellationToken.None));
        return output.Present(flags, result);
    }
}
