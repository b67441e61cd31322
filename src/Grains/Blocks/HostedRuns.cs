using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Tables;

namespace CompositeOpt.Grains.Blocks;

/// <summary>A run as one silo knows it. All of the run's blocks on that silo share its composite form.</summary>
internal sealed record HostedRun(
    string Key, CompositeForm Form, Lazy<PricedModel> Priced, CancellationToken Released);

/// <summary>
/// The runs that have a coordinator or blocks on this silo. One is forgotten when it is released, or when the last of
/// them has left.
/// </summary>
internal sealed class HostedRuns(
    IGrainFactory grains, ChunkStore chunks, IReadOnlyDictionary<string, Simulator> simulators)
{
    private readonly Dictionary<string, Entry> entries = [];

    /// <summary>Joins a run, with the model from its coordinator if this is the first of its blocks here.</summary>
    public Task<HostedRun> JoinAsync(string run) => JoinAsync(run, () => Task.Run(() => FetchAsync(run)));

    /// <summary>Joins a run as its coordinator, which has the form already.</summary>
    public Task<HostedRun> JoinAsync(string run, CompositeForm form) => JoinAsync(run, () => Task.FromResult(form));

    public void Leave(HostedRun run)
    {
        lock (entries)
        {
            // The run may have been released since, and joined anew under the same key.
            var entry = entries.GetValueOrDefault(run.Key);
            if (entry?.Released.Token != run.Released)
                return;
            entry.Members--;
            if (entry.Members == 0)
                entries.Remove(run.Key);
        }
    }

    public void Release(string run)
    {
        lock (entries)
        {
            entries.Remove(run, out var entry);
            _ = entry?.Released.CancelAsync();
        }
    }

    /// <summary>The number of coordinators and blocks that runs have on this silo.</summary>
    public int CountMembers()
    {
        lock (entries)
            return entries.Values.Sum(entry => entry.Members);
    }

    private async Task<HostedRun> JoinAsync(string run, Func<Task<CompositeForm>> load)
    {
        Entry entry;
        lock (entries)
        {
            entry = entries.GetValueOrDefault(run) ?? NewEntry(load());
            entries[run] = entry;
            entry.Members++;
        }

        try
        {
            return new HostedRun(run, await entry.Form, entry.Priced, entry.Released.Token);
        }
        catch
        {
            lock (entries)
            {
                if (entries.GetValueOrDefault(run) == entry)
                    entries.Remove(run);
            }

            throw;
        }
    }

    // A priced model is asked for only by a block, which has awaited the form.
    private Entry NewEntry(Task<CompositeForm> form) =>
        new(form, new Lazy<PricedModel>(() => PricedModel.WithFunctions(form.Result.Model, simulators)));

    private async Task<CompositeForm> FetchAsync(string run)
    {
        var model = await grains.GetGrain<ICoordinatorGrain>(RunKey.JobOf(run)).GetModelAsync(run)
            ?? throw new InvalidOperationException($"The run {run} is over.");
        return await OwnThread.RunAsync(() => CompositeForm.Of(ModelFormat.Read(model, chunks.Fetch), simulators));
    }

    private sealed record Entry(Task<CompositeForm> Form, Lazy<PricedModel> Priced)
    {
        public CancellationTokenSource Released { get; } = new();

        public int Members { get; set; }
    }
}
