using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.ModelFiles;

namespace CompositeOpt.Benchmarks;

/// <summary>How one of the paper's choices fares on a model.</summary>
internal sealed record ChoiceResult(string Status, double Objective, double Seconds, int Iterations);

/// <summary>Solves a model with the defaults, and with each choice that the paper leaves open changed by itself.</summary>
internal static class Choices
{
    private static readonly SolverOptions Defaults = new() { TimeLimit = TimeSpan.FromSeconds(5) };

    private static readonly (string Name, SolverOptions Options, string? CutSets)[] All =
    [
        ("The defaults", Defaults, null),
        ("Three-layer model", Defaults with { LowerModel = LowerModel.ThreeLayer }, null),
        ("Cutting-plane model", Defaults with { LowerModel = LowerModel.CuttingPlane }, null),
        ("Full bundle", Defaults with { Bundle = BundlePolicy.Full }, null),
        ("Economical bundle", Defaults with { Bundle = BundlePolicy.Economical }, null),
        ("Fixed tolerance", Defaults with { FallingTolerance = false }, null),
        ("DC instead of LogSumExp", Defaults, "dc"),
    ];

    /// <summary>
    /// A choice that does not apply to the model has no result. A quick solve is repeated, to leave out compilation.
    /// </summary>
    public static async Task<Dictionary<string, ChoiceResult?>> MeasureAsync(string path, ComputePool pool)
    {
        Dictionary<string, ChoiceResult?> results = [];
        foreach (var (name, options, cutSets) in All)
        {
            results[name] = null;
            for (var round = 0; round < 3 && !(results[name]?.Seconds > 1.5); round++)
            {
                if (await SolveAsync(path, options, cutSets, pool) is { } found && !(results[name]?.Seconds <= found.Seconds))
                    results[name] = found;
            }
        }

        return results;
    }

    private static async Task<ChoiceResult?> SolveAsync(string path, SolverOptions options, string? cutSets, ComputePool pool)
    {
        CompositeForm form;
        try
        {
            form = CompositeForm.Of(ModelFile.Read(path, new ModelOverrides { CutSets = cutSets }).Model);
        }
        catch (InputException) when (cutSets is not null)
        {
            return null;
        }

        using var blocks = new LocalBlocks(form, BlockLayout.Of(form.Model, null, pool.Threads), pool);
        var result = await ModelSolver.SolveAsync(form, blocks, options, new SolveHooks(), default);
        var steps = result.Iterations.Serious + result.Iterations.Null + result.Iterations.Backtracking;
        return new ChoiceResult(result.Status.ToString().ToLowerInvariant(), result.Objective, result.Seconds.Solve, steps);
    }
}
