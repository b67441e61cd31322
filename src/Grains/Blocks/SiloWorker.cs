using System.Collections.Concurrent;
using CompositeOpt.Evaluation.Blocks;

namespace CompositeOpt.Grains.Blocks;

/// <summary>This silo's share of each run.</summary>
internal sealed class SiloWorker : IDisposable
{
    /// <summary>A third of the 15 minutes after which Orleans collects a grain that has had no call.</summary>
    private static readonly TimeSpan RenewalPeriod = TimeSpan.FromMinutes(5);

    private readonly ConcurrentDictionary<string, RunShare> shares = [];
    private readonly IGrainFactory grains;
    private readonly Timer renewal;

    public SiloWorker(IGrainFactory grains, ILocalSiloDetails silo, ComputePool pool)
    {
        this.grains = grains;
        Address = silo.SiloAddress;
        Pool = pool;
        using (ExecutionContext.SuppressFlow())
            renewal = new Timer(_ => Renew(), null, RenewalPeriod, RenewalPeriod);
    }

    public SiloAddress Address { get; }

    public ComputePool Pool { get; }

    public RunShare ShareOf(string run) =>
        shares.GetOrAdd(run, static (key, self) => new RunShare(key, self.Address, self.grains, self.Pool), this);

    public void Forget(string run) => shares.TryRemove(run, out _);

    /// <summary>
    /// Keeps the grains of each run that is still being asked. Those of a run whose release never came are left to be
    /// collected.
    /// </summary>
    public void Renew()
    {
        foreach (var (run, share) in shares)
        {
            var isAlive = share.Renew();
            if (!isAlive)
                Forget(run);
        }
    }

    public void Dispose() => renewal.Dispose();
}
