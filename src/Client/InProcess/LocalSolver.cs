using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Studies.Assessment;
using CompositeOpt.Studies.Interrupting;

namespace CompositeOpt.Client.InProcess;

/// <summary>Solves problems in this process. Its threads start when they are first needed.</summary>
/// <param name="threads">The number of workers.</param>
/// <param name="simulators">The simulators that models may call.</param>
/// <param name="lentEngine">Gives an engine to solve on in place of plain threads. The lender disposes it.</param>
internal sealed class LocalSolver(
    int threads, IReadOnlyDictionary<string, Simulator> simulators, Func<IEngine>? lentEngine) : IAsyncDisposable
{
    private readonly Lazy<LocalEngine> plainThreads = new(() => new LocalEngine(threads));
    private readonly CancellationTokenSource closing = new();

    public Pricer NewPricer(CancellationToken cancellation) =>
        new(new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation }, simulators);

    public async Task<SolveResult> SolveAsync(
        Problem problem, Action<Iteration>? onIteration, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        var settings = problem.CheckedSettings() with { Threads = threads };
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, closing.Token);
        var checkpoint = problem.CheckpointFile is { } path ? new CheckpointFile(path, problem.Model, settings) : null;
        var snapshot = checkpoint?.Load();
        CompositeForm form;
        try
        {
            CompositeForm Split() => CompositeForm.Of(checkpoint?.Model ?? problem.Model, simulators);
            form = await Interruptible.RunAsync(Split, either.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException error)
        {
            return AtStart(problem.Model, error).Since(began);
        }

        var loading = Stopwatch.GetElapsedTime(began);
        var hooks = new SolveHooks
        {
            OnIteration = onIteration,
            OnCheckpoint = checkpoint is null ? null : checkpoint.OfferAsync,
            Resume = snapshot,
        };
        var engine = lentEngine?.Invoke() ?? plainThreads.Value;
        var result = await engine.SolveAsync(form, settings, hooks, either.Token).ConfigureAwait(false);

        // With several starts the status is that of the best, which may have ended before the others were stopped.
        var hasStartsLeft = settings.Solver.Starts > 1 && result.Nodes is null
            && (either.IsCancellationRequested || result.Starts.Sum(start => start.Count) < settings.Solver.Starts);
        if (!hasStartsLeft && result.Status is not (SolveStatus.Limit or SolveStatus.Cancelled or SolveStatus.Failed))
            checkpoint?.Delete();
        return result.Since(began, loading);
    }

    /// <summary>Solves a study's model. There may be thousands of small ones, so they run on plain threads.</summary>
    public async Task<SolveResult> SolveDerivedAsync(Model model, RunSettings settings, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, closing.Token);
        var form = CompositeForm.Of(model, simulators);
        return await plainThreads.Value.SolveAsync(form, settings, new(), either.Token).ConfigureAwait(false);
    }

    /// <summary>Ends every solve, present and future, at its best point so far.</summary>
    public Task CancelAllAsync() => closing.CancelAsync();

    public async ValueTask DisposeAsync()
    {
        await CancelAllAsync().ConfigureAwait(false);
        if (plainThreads.IsValueCreated)
            await plainThreads.Value.DisposeAsync().ConfigureAwait(false);
    }

    // The result keeps the start, because its file may replace the one that the start came from.
    private static SolveResult AtStart(Model model, OperationCanceledException error)
    {
        var start = Decisions.At(model, [.. model.Variables.SelectMany(variable => variable.Start)]);
        return Unsolved.After(error, model) with { Variables = start, Warnings = model.Warnings };
    }
}
