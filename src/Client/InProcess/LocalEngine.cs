using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt.Client.InProcess;

/// <summary>Blocks on plain threads. Nothing here loads Orleans.</summary>
internal sealed class LocalEngine(int threads) : IEngine
{
    private readonly ComputePool pool = new(threads);

    public async Task<SolveResult> SolveAsync(
        CompositeForm form, RunSettings settings, SolveHooks hooks, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        try
        {
            if (LimitMethod.Applies(form.Model, hooks.Resume))
            {
                var host = new ThreadHost(pool, settings.ScenariosPerGrain, form.Simulators);
                var solving = LimitMethod.SolveAsync(form.Model, host, settings.Solver, hooks, cancellation);
                return (await solving.ConfigureAwait(false)).Since(began);
            }

            var layout = BlockLayout.Of(form.Model, settings.ScenariosPerGrain, threads);
            using var blocks = new LocalBlocks(form, layout, pool);
            Task<SolveResult> Solve() => ModelSolver.SolveAsync(form, blocks, settings.Solver, hooks, cancellation);
            var result = await OwnThread.RunAsync(Solve).Unwrap().ConfigureAwait(false);
            return result.Since(began);
        }
        catch (Exception error) when (error is not InputException)
        {
            return Unsolved.After(error, form.Model).Since(began);
        }
    }

    public ValueTask DisposeAsync()
    {
        pool.Dispose();
        return ValueTask.CompletedTask;
    }
}
