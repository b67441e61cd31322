using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class ResultCommand : JobCommand
{
    private readonly ResultFlags output;

    public ResultCommand(Terminal terminal)
        : base("result", "Wait for a job to end, and show its result") =>
        output = new ResultFlags(this, terminal, showsIterations: false);

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        output.Check(flags);
        return output.Present(flags, await job.GetResultAsync());
    }
}
