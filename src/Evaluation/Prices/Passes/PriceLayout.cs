using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>
/// The blocks on which a decision is priced. They follow from the model alone, so any threads or silos give the same
/// figures.
/// </summary>
internal static class PriceLayout
{
    /// <summary>A pass over more takes a core hours, and its blocks alone would fill the memory.</summary>
    public const long MostScenarios = 100_000_000_000;

    /// <summary>Enough blocks to share among the threads of a large machine.</summary>
    private const int UsualBlocks = 32;

    /// <summary>The values of a block of formulas are made whole in each pass, and so many take 2 MB.</summary>
    private const int LargestBlock = 1 << 18;

    /// <summary>Second stages and simulators have blocks of one chunk, until there would be more than this.</summary>
    private const int MostCostlyBlocks = 4096;

    public static IReadOnlyList<ScenarioRange> Of(Model model)
    {
        var count = model.Scenarios?.Count ?? 0;
        if (count > MostScenarios)
            throw new InputException($"a decision can be assessed on at most {MostScenarios} scenarios, not {count}");

        var wanted = model.IsCostly()
            ? Math.Max(Math.Clamp(count / UsualBlocks, 1, Chunk.Capacity), count / MostCostlyBlocks)
            : Math.Max(count / UsualBlocks, Chunk.Capacity);
        return ScenarioRange.Cut(count, (int)Math.Min(wanted, LargestBlock));
    }
}
