using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Blocks;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Grains.Jobs;

/// <summary>
/// Solves and prices the models that a job derives from its own. Each is a run of the job with blocks of its own, one
/// at a time, and a silo fetches its model from the coordinator as it does any other.
/// </summary>
internal sealed class DerivedRuns(
    RunHost host,
    RunStart start,
    int? scenariosPerGrain,
    IReadOnlyDictionary<string, Simulator>? simulators,
    CancellationToken aborted) : IModelHost
{
    private volatile Derived? present;

    private bool IsAlone => start.Resident is not null;

    /// <summary>The model of the derived run under way; null for any other key.</summary>
    public byte[]? ModelOf(string run) => present is { } derived && derived.Key == run ? derived.Model.Value : null;

    public SolveResult Solve(Model model, SolverOptions options, SolveHooks hooks, CancellationToken cancellation)
    {
        SolveResult SolveOn(CompositeForm form, GrainBlocks blocks) =>
            ModelSolver.SolveAsync(form, blocks, options, hooks, cancellation).GetAwaiter().GetResult();
        return Run(model, BlockLayout.Of(model, scenariosPerGrain, start.Job.Workers), SolveOn);
    }

    public T Price<T>(Model model, double[] point, Func<Pricing, T> read, CancellationToken cancellation)
    {
        // A lone silo's threads give the same figures, without the cost of activating grains for a few passes.
        if (IsAlone)
            return new ThreadHost(host.Pool, scenariosPerGrain, simulators).Price(model, point, read, cancellation);

        var priced = PricedModel.WithFunctions(model, simulators);
        T ReadOn(CompositeForm form, GrainBlocks blocks) =>
            read(new Pricing(priced, point, new PriceBlocks(blocks, point, cancellation)));
        return Run(model, PriceLayout.Of(model), ReadOn);
    }

    private T Run<T>(Model model, IReadOnlyList<ScenarioRange> ranges, Func<CompositeForm, GrainBlocks, T> work)
    {
        var key = RunKey.New(RunKey.JobOf(start.Key));
        var form = CompositeForm.Of(model, simulators);
        present = new Derived(key, new Lazy<byte[]>(() => ModelFormat.Write(model)));
        var hosted = host.Hosted.JoinAsync(key, form).GetAwaiter().GetResult();
        try
        {
            var places = new BlockPlaces(key, ranges, host.Membership, host.Log);
            var blocks = new GrainBlocks(form, places, host.Worker, host.Grains, host.Log, aborted)
            {
                IsAlone = IsAlone,
            };
            return work(form, blocks);
        }
        finally
        {
            present = null;
            host.Hosted.Leave(hosted);
            host.Release(key);
        }
    }

    private sealed record Derived(string Key, Lazy<byte[]> Model);

    private sealed class PriceBlocks(GrainBlocks blocks, double[] point, CancellationToken cancellation) : IPriceBlocks
    {
        public double[] Ask(PriceQuery query)
        {
            var (expressions, numbers) = PriceWire.Write(query, point);
            var round = new PricingRound(ExpressionFormat.Write(expressions, numbers));
            return blocks.AskAsync(round, cancellation).GetAwaiter().GetResult().ToWire();
        }
    }
}
