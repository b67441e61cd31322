using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Grains.Storage;

namespace CompositeOpt.Grains.Jobs;

/// <summary>Every stored job. Those that are queued or running stand in the order of the queue.</summary>
[GenerateSerializer, Alias("compositeopt.job-list")]
internal sealed class JobList
{
    [Id(0)]
    public List<JobStatus> Jobs { get; set; } = [];
}

/// <summary>
/// It is the turn of the first few jobs in the queue. Jobs join it at the back and only ever move forward, so a job
/// keeps its turn through any failure, and no record of who holds a place can go stale.
/// </summary>
[GrainType("compositeopt.registry")]
internal sealed class RegistryGrain([PersistentState("jobs")] IPersistentState<JobList> list, JobPolicy policy)
    : Grain, IRegistryGrain
{
    private readonly Dictionary<string, Task> waking = [];

    private List<JobStatus> Jobs => list.State.Jobs;

    private IEnumerable<string> WhoseTurn => Jobs.Where(IsInQueue).Take(policy.MaxRunningJobs).Select(job => job.Id);

    public Task<bool> HasRoomAsync() => Task.FromResult(Jobs.Count < policy.MaxStoredJobs);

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

            await this.SaveAsync(list);
            if (status.State == JobState.Finished)
                await SweepAsync();
        }

        return WhoseTurn.Contains(status.Id);
    }

    public Task ForgetAsync(string id)
    {
        var removed = Jobs.RemoveAll(job => job.Id == id);
        return removed > 0 ? this.SaveAsync(list) : Task.CompletedTask;
    }

    public Task<JobStatus[]> ListAsync() => Task.FromResult<JobStatus[]>([.. Jobs.OrderBy(job => job.Submitted)]);

    // The coordinators call back, so they are not awaited.
    public Task SweepAsync()
    {
        foreach (var (id, _) in waking.Where(call => call.Value.IsCompleted).ToList())
            waking.Remove(id);
        foreach (var id in WhoseTurn.Where(id => !waking.ContainsKey(id)))
        {
            waking[id] = GrainFactory.GetGrain<ICoordinatorGrain>(id).AdvanceAsync();
            waking[id].Ignore();
        }

        return Task.CompletedTask;
    }

    private static bool IsInQueue(JobStatus job) => job.State is JobState.Queued or JobState.Running;
}
