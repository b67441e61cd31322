using System.Text.Json;
using CompositeOpt.Cli.Output;
using CompositeOpt.Formats.Storage;
using static System.FormattableString;

namespace CompositeOpt.Cli.Jobs;

/// <summary>The statuses of jobs, as a table or as JSON.</summary>
internal static class JobListing
{
    public static void Write(TextWriter output, IEnumerable<JobStatus> jobs) => Columns.Write(output,
    [
        ["Job", "State", "Iterations", "Objective", "Submitted (UTC)", "Name"],
        .. jobs.Select(job => new[]
        {
            job.Id, OutcomeOf(job) ?? StateOf(job), Invariant($"{job.Iterations}"), Invariant($"{job.Objective:G9}"),
            Invariant($"{job.Submitted.UtcDateTime:yyyy-MM-dd HH:mm:ss}"), job.Name ?? "",
        }),
    ]);

    public static byte[] Json(JobStatus job) => ResultJson.Document(json => Write(json, job));

    public static byte[] Json(IEnumerable<JobStatus> jobs) => ResultJson.Document(json =>
    {
        json.WriteStartArray();
        foreach (var job in jobs)
            Write(json, job);
        json.WriteEndArray();
    });

    private static string StateOf(JobStatus job) => job.State.ToString().ToLowerInvariant();

    private static string? OutcomeOf(JobStatus job) => job.Outcome is { } outcome ? ResultJson.NameOf(outcome) : null;

    private static void Write(Utf8JsonWriter json, JobStatus job)
    {
        json.WriteStartObject();
        json.WriteString("id", job.Id);
        json.WriteString("name", job.Name);
        json.WriteString("state", StateOf(job));
        json.WriteString("status", OutcomeOf(job));
        json.WriteNumber("iterations", job.Iterations);
        ResultJson.WriteNumber(json, "objective", job.Objective);
        json.WriteNumber("starts", job.Starts);
        json.WriteString("submitted", Invariant($"{job.Submitted:O}"));
        json.WriteString("finished", job.Finished is { } finished ? Invariant($"{finished:O}") : null);
        json.WriteEndObject();
    }
}
