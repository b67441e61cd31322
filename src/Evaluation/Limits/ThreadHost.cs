using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>A host on plain threads of this process.</summary>
internal sealed class ThreadHost(
    ComputePool pool, int? scenariosPerBlock, IReadOnlyDictionary<string, Simulator>? simulators) : IModelHost
{
    public SolveResult Solve(Model model, SolverOptions options, SolveHooks hooks, CancellationToken cancellation)
    {
        var form = CompositeForm.Of(model, simulators);
        using var blocks = new LocalBlocks(form, BlockLayout.Of(model, scenariosPerBlock, pool.Threads), pool);
        return ModelSolver.SolveAsync(form, blocks, options, hooks, cancellation).GetAwaiter().GetResult();
    }

    public T Price<T>(Model model, double[] point, Func<Pricing, T> read, CancellationToken cancellation)
    {
        var priced = PricedModel.WithFunctions(model, simulators);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = pool.Threads, CancellationToken = cancellation };
        return read(new Pricing(priced, point, new LocalPriceBlocks(priced, point, parallel)));
    }
}
