using System.CommandLine;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Jobs;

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
            var job = await optimizer.FindJobAsync(flags.GetRequiredValue(id), cancellation)
                ?? throw IJobHost.Unknown(flags.GetRequiredValue(id));
            return await RunAsync(flags, job);
        });
    }

    protected abstract Task<int> RunAsync(ParseResult flags, Job job);
}

internal sealed class StatusCommand : JobCommand
{
    private readonly Option<bool> json = new("--json") { Description = "Print the status as JSON" };
    private readonly Terminal terminal;

    public StatusCommand(Terminal terminal)
        : base("status", "Show how far a job has come")
    {
        this.terminal = terminal;
        Add(json);
    }

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        var status = await job.GetStatusAsync();
        if (flags.GetValue(json))
            terminal.WriteJson(JobListing.Json(status));
        else
            JobListing.Write(terminal.Out, [status]);
        return ExitCode.Success;
    }
}

internal sealed class WatchCommand : JobCommand
{
    private readonly ResultOutput output;

    public WatchCommand(Terminal terminal)
        : base("watch", "Show a job's iterations until it ends, and then its result") =>
        output = new ResultOutput(this, terminal);

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        output.Check(flags);
        return output.Present(
            flags, await output.FollowAsync(flags, onIteration => job.FollowAsync(onIteration, CancellationToken.None)));
    }
}

internal sealed class ResultCommand : JobCommand
{
    private readonly ResultOutput output;

    public ResultCommand(Terminal terminal)
        : base("result", "Wait for a job to end, and show its result") =>
        output = new ResultOutput(this, terminal, showsIterations: false);

    protected override async Task<int> RunAsync(ParseResult flags, Job job)
    {
        output.Check(flags);
        return output.Present(flags, await job.GetResultAsync());
    }
}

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
                terminal.WriteJson(JobListing.Json(jobs));
            else
                JobListing.Write(terminal.Out, jobs);
            return ExitCode.Success;
        });
    }
}
