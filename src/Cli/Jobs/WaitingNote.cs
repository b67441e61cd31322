using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

/// <summary>Says why a command has nothing to show yet.</summary>
internal static class WaitingNote
{
    public static async Task WriteAsync(Terminal terminal, Job job)
    {
        const string IfAbandoned = "If its submitter has gone, it fails after the silos' --upload-timeout.";
        var status = await job.GetStatusAsync();
        if (status.State == JobState.Uploading)
            terminal.Note($"Job {job.Id} is waiting for the rest of its table. {IfAbandoned}");
        if (status.State == JobState.Queued)
            terminal.Note($"Job {job.Id} is queued, until earlier jobs leave it a place and memory.");
    }
}
