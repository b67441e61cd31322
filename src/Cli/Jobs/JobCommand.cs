using System.CommandLine;
using CompositeOpt.Cli.Flags;

namespace CompositeOpt.Cli.Jobs;

/// <summary>A command about one job of a cluster. Ctrl-C ends the command, and leaves the job running.</summary>
internal abstract class JobCommand : Command
{
    protected JobCommand(string name, string description)
        : base(name, description)
    {
        var id = new Argument<string>("JOB") { Description = "The job's id" };
        Add(id);
        var cluster = new ClusterFlags(this);
        this.AddExamples($"{name} bridge-7 --cluster redis://localhost:6379");
        SetAction(async (flags, cancellation) =>
        {
            await using var optimizer = cluster.Connect(flags);
            var jobId = flags.GetRequiredValue(id);
            var job = await optimizer.FindJobAsync(jobId, cancellation) ?? throw Job.Unknown(jobId);
            return await RunAsync(flags, job);
        });
    }

    protected abstract Task<int> RunAsync(ParseResult flags, Job job);
}
