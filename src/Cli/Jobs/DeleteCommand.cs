using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Jobs;

internal sealed class DeleteCommand : Command
{
    public DeleteCommand(Terminal terminal)
        : base("delete", "Stop jobs and forget them, with their results and tables")
    {
        var ids = new Argument<string[]>("JOB") { Description = "The jobs' ids", Arity = ArgumentArity.OneOrMore };
        Add(ids);
        var cluster = new ClusterFlags(this);
        this.AddExamples("delete bridge-7 bridge-8 --cluster redis://localhost:6379");
        SetAction(async (flags, cancellation) =>
        {
            await using var optimizer = cluster.Connect(flags);

            // A mistyped id is found before anything is deleted.
            List<Job> jobs = [];
            foreach (var id in flags.GetRequiredValue(ids).Distinct())
                jobs.Add(await optimizer.FindJobAsync(id, cancellation) ?? throw Job.Unknown(id));
            foreach (var job in jobs)
            {
                await job.DeleteAsync(cancellation);
                await terminal.Out.WriteLineAsync($"Job {job.Id} is deleted.");
            }

            return ExitCode.Success;
        });
    }
}
