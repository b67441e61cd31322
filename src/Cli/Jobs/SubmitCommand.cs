using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Jobs;

internal sealed class SubmitCommand : Command
{
    public SubmitCommand(Terminal terminal)
        : base("submit", "Start a job on a cluster, print its id, and leave it running")
    {
        var input = new ModelInput(this);
        var settings = new SettingFlags(this, FlaggedSettings.OfJob);
        var jobId = new Option<string>("--job-id")
        {
            HelpName = "ID",
            Description = "The job's id. Submitting the same model under it again is harmless",
        };
        var json = new Option<bool>("--json") { Description = "Print the job's status as JSON" };
        this.AddRange([jobId, json]);
        var trace = new TraceFlag(this);
        var cluster = new ClusterFlags(this);
        this.AddExamples("submit model.yaml --cluster redis://localhost:6379 --job-id bridge-7");
        SetAction(async (flags, cancellation) =>
        {
            await using var optimizer = cluster.Connect(flags);
            using var tracing = trace.Start(flags, terminal, outputIsJson: true);
            var problem = settings.Read(flags).Apply(input.Load(flags, cancellation));
            problem.Check(cancellation);
            var job = await optimizer.SubmitAsync(problem, flags.GetValue(jobId), cancellation);
            if (flags.GetValue(json))
                terminal.Out.Write(JobListing.Json(await job.GetStatusAsync(cancellation)));
            else
                await terminal.Out.WriteLineAsync(job.Id);
            return ExitCode.Success;
        });
    }
}
