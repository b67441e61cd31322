using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class JobsCommand : Command
{
    public JobsCommand(Terminal terminal)
        : base("jobs", "List a cluster's jobs")
    {
        var json = new Option<bool>("--json") { Description = "Print the list as JSON" };
        Add(json);
        var cluster = new ClusterFlags(this);
        this.AddExamples("jobs --cluster redis://localhost:6379");
        SetAction(async (flags, cancellation) =>
        {
            await using var optimizer = cluster.Connect(flags);
            var jobs = await optimizer.ListJobsAsync(cancellation);
            if (flags.GetValue(json))
                terminal.Out.Write(JobListing.Json(jobs));
            else
                JobListing.Write(terminal.Out, jobs);
            return ExitCode.Success;
        });
    }
}
