using System.Text.Json;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;
using static System.FormattableString;

namespace CompositeOpt.Cli.Jobs;

/// <summary>The statuses of jobs, as a table or as JSON.</summary>
internal static class JobListing
{
    private static readonly string[] Header = ["Job", "State", "Iterations", "Objective", "Submitted (UTC)", "Name"];

    public static void Write(TextWriter output, IEnumerable<JobStatus> jobs) =>
        Columns.Write(output, jobs.Select(Row).Prepend(Header));

    public static string Json(JobStatus job) => UserText.Json(json => Write(json, job));

    public static string Json(IEnumerable<JobStatus> jobs) => UserText.Json(json =>
    {
        json.WriteStartArray();
        foreach (var job in jobs)
            Write(json, job);
        json.WriteEndArray();
    });

    private static string[] Row(JobStatus job) =>
    [
        job.Id,
        OutcomeOf(job) ?? StateOf(job),
        Invariant($"{job.Iterations}"),
        Invariant($"{job.Objective:G9}"),
        Invariant($"{job.Submitted.UtcDateTime:yyyy-MM-dd HH:mm:ss}"),
        job.Name ?? "",
    ];

    private static string StateOf(JobStatus job) => job.State.ToString().ToLowerInvariant();

    private static string? OutcomeOf(JobStatus job) => job.Outcome is { } outcome ? UserText.NameOf(outcome) : null;

    private static void Write(Utf8JsonWriter json, JobStatus job)
    {
        json.WriteStartObject();
        json.WriteString("id", job.Id);
        json.WriteString("name", job.Name);
        json.WriteString("state", StateOf(job));
        json.WriteString("status", OutcomeOf(job));
        json.WriteNumber("iterations", job.Iterations);
        if (job.Objective is { } objective && double.IsFinite(objective))
            json.WriteNumber("objective", objective);
        else
            json.WriteNull("objective");
        json.WriteNumber("starts", job.Starts);
        json.WriteString("submitted", Invariant($"{job.Submitted:O}"));
        json.WriteString("finished", job.Finished is { } finished ? Invariant($"{finished:O}") : null);
        json.WriteEndObject();
    }
}
