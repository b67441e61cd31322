using System.CommandLine;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;

namespace CompositeOpt.Cli.Jobs;

internal sealed class SubmitCommand : Command
{
    public SubmitCommand(Terminal terminal)
        : base("submit", "Start a job on a cluster, print its id, and leave it running")
    {
        var input = new ModelInput(this);
        var settingFlags = new SettingFlags(this, SettingTable.OfJob);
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
            var (model, settings) = input.Load(flags);

            // Splitting the model shows a fault in it before anything is sent.
            _ = CompositeForm.Of(model);
            var job = await optimizer.SubmitAsync(
                new Problem(model, settingFlags.Apply(flags, settings)), flags.GetValue(jobId), cancellation);
            if (flags.GetValue(json))
                terminal.WriteJson(JobListing.Json(await job.GetStatusAsync(cancellation)));
            else
                await terminal.Out.WriteLineAsync(job.Id);
            return ExitCode.Success;
        });
    }
}
