using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.ModelFiles;

namespace CompositeOpt.Benchmarks;

/// <summary>How one of the paper's choices fares on a model.</summary>
internal sealed record ChoiceResult(string Status, double Objective, double Seconds, int Iterations);

/// <summary>Solves a model with the defaults, and with each choice that the paper leaves open changed alone.</summary>
internal static class Choices
{
    /// <summary>The most solves of one choice. The fastest counts, which leaves out the time of compiling.</summary>
    private const int Rounds = 3;

    /// <summary>A solve of more seconds than this is not repeated, since compiling is a small part of it.</summary>
    private const double LongSolveSeconds = 1.5;

    /// <summary>The time limit is about 50 times what the defaults need, so a choice that meets it has lost.</summary>
    private static readonly SolverOptions Defaults = new() { TimeLimit = TimeSpan.FromSeconds(5) };

    private static readonly Choice[] All =
    [
        new("The defaults", Defaults),
        new("Three-layer model", Defaults with { LowerModel = LowerModel.ThreeLayer }),
        new("Cutting-plane model", Defaults with { LowerModel = LowerModel.CuttingPlane }),
        new("Full bundle", Defaults with { Bundle = BundlePolicy.Full }),
        new("Economical bundle", Defaults with { Bundle = BundlePolicy.Economical }),
        new("Fixed tolerance", Defaults with { FallingTolerance = false }),
        new("DC instead of LogSumExp", Defaults, CutSets: "dc"),
    ];

    /// <summary>The result of each choice by its name, or null where it does not apply to the model.</summary>
    public static async Task<Dictionary<string, ChoiceResult?>> MeasureAsync(string path, ComputePool pool)
    {
        Dictionary<string, ChoiceResult?> results = [];
        foreach (var choice in All)
            results[choice.Name] = await FastestAsync(path, choice, pool);
        return results;
    }

    private static async Task<ChoiceResult?> FastestAsync(string path, Choice choice, ComputePool pool)
    {
        List<ChoiceResult> results = [];
        for (var round = 0; round < Rounds; round++)
        {
            var form = FormOf(path, choice);
            if (form is null)
                return null;
            var result = await SolveAsync(form, choice.Options, pool);
            results.Add(result);
            if (result.Seconds > LongSolveSeconds)
                break;
        }

        return results.MinBy(result => result.Seconds);
    }

    private static CompositeForm? FormOf(string path, Choice choice)
    {
        try
        {
            return CompositeForm.Of(ModelFile.Read(path, new ModelOverrides { CutSets = choice.CutSets }).Model);
        }
        catch (InputException) when (choice.CutSets is not null)
        {
            // Cut sets are differences of convex functions only if their limit states are affine.
            return null;
        }
    }

    private static async Task<ChoiceResult> SolveAsync(CompositeForm form, SolverOptions options, ComputePool pool)
    {
        using var blocks = new LocalBlocks(form, BlockLayout.Of(form.Model, null, pool.Threads), pool);
        var result = await ModelSolver.SolveAsync(form, blocks, options, new SolveHooks(), default);
        var status = result.Status.ToString().ToLowerInvariant();
        return new ChoiceResult(status, result.Objective, result.Seconds.Solve, result.Iterations.Inner());
    }

    private sealed record Choice(string Name, SolverOptions Options, string? CutSets = null);
}
