using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Grains.Storage;

namespace CompositeOpt.Grains.Jobs;

/// <summary>Every stored job. Those that are queued or running stand in the order of the queue.</summary>
[GenerateSerializer, Alias("compositeopt.job-list")]
internal sealed class JobList
{
    [Id(0)]
    public List<JobStatus> Jobs { get; set; } = [];

    /// <summary>What each unfinished job needs, by id. A job that version 0.1 admitted has no entry.</summary>
    [Id(1)]
    public Dictionary<string, JobDemand> Demands { get; set; } = [];
}

/// <summary>
/// It is the turn of the first jobs in the queue, as many as may run together. Jobs join it at the back and only ever
/// move forward, so a job keeps its turn through any failure, and no record of who holds a place can go stale.
/// </summary>
[GrainType("compositeopt.registry")]
internal sealed class RegistryGrain(
    [PersistentState("jobs")] IPersistentState<JobList> list, RunHost host, IStorageGauge? storage = null)
    : Grain, IRegistryGrain
{
    private readonly Dictionary<string, Task> waking = [];

    private List<JobStatus> Jobs => list.State.Jobs;

    private Dictionary<string, JobDemand> Demands => list.State.Demands;

    private IEnumerable<string> Uploading => Jobs.Where(job => job.State == JobState.Uploading).Select(job => job.Id);

    public async Task<Fault?> AdmitAsync(JobStatus status, JobDemand demand)
    {
        var refusal = await RefusalAsync(status.Id, demand);
        if (refusal is not null)
            return Fault.Of(new InputException(refusal));

        Jobs.RemoveAll(job => job.Id == status.Id);
        Jobs.Add(status);
        Demands[status.Id] = demand;
        await this.SaveAsync(list);
        return null;
    }

    // This is not worth a write: it is told again every few seconds, and an older figure only holds more room.
    public Task ReportUploadAsync(string id, int missingChunks)
    {
        if (Demands.TryGetValue(id, out var demand))
            Demands[id] = demand with { MissingChunks = missingChunks };
        return Task.CompletedTask;
    }

    public async Task<bool> ReportAsync(JobStatus status)
    {
        var index = Jobs.FindIndex(job => job.Id == status.Id);
        if (index < 0 || Jobs[index] != status)
        {
            // A job in the queue keeps its place. Any other goes to the back, which is how it joins the queue.
            if (index >= 0 && IsInQueue(Jobs[index]))
            {
                Jobs[index] = status;
            }
            else
            {
                Jobs.RemoveAll(job => job.Id == status.Id);
                Jobs.Add(status);
            }

            if (status.State == JobState.Finished)
                Demands.Remove(status.Id);
            await this.SaveAsync(list);
            if (status.State == JobState.Finished)
                await SweepAsync();
        }

        return WhoseTurn().Contains(status.Id);
    }

    public Task ForgetAsync(string id)
    {
        Demands.Remove(id);
        var removed = Jobs.RemoveAll(job => job.Id == id);
        return removed > 0 ? this.SaveAsync(list) : Task.CompletedTask;
    }

    public Task<JobStatus[]> ListAsync() => Task.FromResult<JobStatus[]>([.. Jobs.OrderBy(job => job.Submitted)]);

    // The coordinators call back, so they are not awaited.
    public Task SweepAsync()
    {
        foreach (var (id, _) in waking.Where(call => call.Value.IsCompleted).ToList())
            waking.Remove(id);
        foreach (var id in WhoseTurn().Concat(Uploading).Where(id => !waking.ContainsKey(id)))
        {
            waking[id] = GrainFactory.GetGrain<ICoordinatorGrain>(id).AdvanceAsync();
            waking[id].Ignore();
        }

        return Task.CompletedTask;
    }

    private static bool IsInQueue(JobStatus job) => job.State is JobState.Queued or JobState.Running;

    private JobDemand DemandOf(string id) => Demands.GetValueOrDefault(id, JobDemand.None);

    private async Task<string?> RefusalAsync(string id, JobDemand demand)
    {
        var most = host.Policy.MaxStoredJobs;
        if (Jobs.Count(job => job.Id != id) >= most)
            return $"this cluster stores {most} jobs already (the silo's --max-stored-jobs)";

        var level = storage is null ? null : await storage.MeasureAsync();
        var others = Uploading.Where(other => other != id).Select(DemandOf);
        return level is null ? null : StorageNeeds.Refusal(demand, others, level);
    }

    /// <summary>
    /// No job overtakes one that waits, or a large one might wait for ever. One that runs is never sent back, though
    /// the silos that it counted on may be gone.
    /// </summary>
    private IEnumerable<string> WhoseTurn()
    {
        List<JobDemand> together = [];
        var isOneWaiting = false;
        foreach (var job in Jobs.Where(IsInQueue))
        {
            var isRunning = job.State == JobState.Running;
            together.Add(DemandOf(job.Id));
            if (!isRunning && !isOneWaiting)
                isOneWaiting = together.Count > 1 && !MayRunTogether(together);
            if (isRunning || !isOneWaiting)
                yield return job.Id;
        }
    }

    private bool MayRunTogether(List<JobDemand> jobs) => jobs.Count <= host.Policy.MaxRunningJobs
        && MemoryNeeds.BytesPerSilo(jobs, host.Silos) <= host.Policy.Limits.MaxMemoryBytes;
}
