using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Grains.Jobs;

/// <summary>
/// A job's checkpoint and its latest iterations. Any checkpoint will do to resume from, so a write that fails does not
/// disturb the job. It only leaves the stored version in doubt, which is read again before the next change.
/// </summary>
internal sealed class StoredProgress(IPersistentState<JobProgress> progress)
{
    /// <summary>The latest iterations that are stored for watchers. They are written with every checkpoint.</summary>
    private const int StoredIterations = 1000;

    private bool isInDoubt;

    public byte[]? Snapshot => progress.State.Snapshot;

    public IterationLog Log() => new(progress.State.Iterations is { } packed ? IterationLog.Unpack(packed) : []);

    public Task SaveAsync(byte[]? snapshot, IterationLog iterations)
    {
        var latest = iterations.After((iterations.Latest?.Number ?? 0) - StoredIterations);
        return ChangeAsync(() =>
        {
            progress.State = new JobProgress { Snapshot = snapshot, Iterations = IterationLog.Pack(latest) };
            return progress.WriteStateAsync();
        });
    }

    public Task EraseAsync() => ChangeAsync(() =>
    {
        progress.State = new JobProgress();
        return progress.RecordExists ? progress.ClearStateAsync() : Task.CompletedTask;
    });

    private async Task ChangeAsync(Func<Task> change)
    {
        if (isInDoubt)
            await progress.ReadStateAsync();
        isInDoubt = true;
        await change();
        isInDoubt = false;
    }
}
