using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Grains.Storage;
using static System.FormattableString;

namespace CompositeOpt.Grains.Jobs;

/// <summary>Whether a job fits in Redis, beside what is there and what is on its way.</summary>
internal static class StorageNeeds
{
    /// <summary>
    /// The most that a stored byte takes. Redis's allocator has four sizes to each doubling, and a chunk with its
    /// header is just over a power of two.
    /// </summary>
    public const double Overhead = 1.25;

    /// <summary>The share of Redis that new jobs may fill. The rest is for checkpoints and results.</summary>
    public const double UsableShare = 0.9;

    private const double Megabyte = 1 << 20;

    /// <summary>Why a job does not fit; null if it does.</summary>
    /// <param name="job">The job that is offered.</param>
    /// <param name="uploading">The other jobs whose tables are on their way.</param>
    /// <param name="level">The storage as it is now.</param>
    public static string? Refusal(JobDemand job, IEnumerable<JobDemand> uploading, StorageLevel level)
    {
        // Jobs on the same table store it once between them.
        var otherTables = uploading.Where(other => other.Table != job.Table).GroupBy(other => other.Table);
        var promised = Overhead * otherTables.Sum(table => table.Min(other => other.MissingBytes));
        var needed = Overhead * (job.ModelBytes + job.MissingBytes);
        var room = (UsableShare * level.Capacity) - level.Used - promised;
        if (needed <= room)
            return null;

        var need = Invariant($"the job needs {Math.Ceiling(needed / Megabyte):N0} megabytes of the cluster's Redis");
        var free = Invariant($"{Math.Floor(Math.Max(room, 0) / Megabyte):N0} of its {level.Capacity / Megabyte:N0}");
        var underWay = promised > 0 ? " while other tables are on their way" : "";
        return $"{need}, and only {free} are free for new jobs{underWay}; delete jobs, or raise Redis's maxmemory";
    }
}
