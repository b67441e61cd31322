using System.Numerics;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>How a model's scenarios are divided into blocks.</summary>
internal static class BlockLayout
{
    /// <summary>Each block is a grain, and costs its silo a few microseconds in every round.</summary>
    private const int MostBlocks = 1_000_000;

    /// <summary>
    /// The most scenarios in a block by default. That bounds what is lost with one, or moved, and lets the leading part
    /// of a large sample be shared too.
    /// </summary>
    private const int LargestBlock = 1 << 20;

    /// <summary>More blocks than workers even out their loads.</summary>
    private const int BlocksPerWorker = 4;

    /// <summary>Large second stages have at least about so many blocks, for the threads of a large machine.</summary>
    private const int FewestLargeStageBlocks = 32;

    /// <summary>Small ones have at least about so many, though each block then costs more than its solves.</summary>
    private const int FewestSmallStageBlocks = 16;

    /// <summary>
    /// The work that a block should hold, where a second stage counts as the square of its rows and variables. With
    /// less, a pass is over in a millisecond or two, and too few scenarios share each basis.
    /// </summary>
    private const double LeastStageWork = 1 << 25;

    public static IReadOnlyList<ScenarioRange> Of(Model model, int? scenariosPerBlock, int workers)
    {
        var count = model.Scenarios?.Count ?? 0;
        var share = (count / (BlocksPerWorker * Math.Max(workers, 1))) + 1;
        var size = scenariosPerBlock ?? DefaultSize(model, count, share);
        if (size < 1)
            throw new InputException($"a grain needs at least 1 scenario, and was given {size}");
        if ((count - 1) / size >= MostBlocks)
        {
            var excess = $"{count} scenarios at {size} to a grain would need more than {MostBlocks} grains";
            throw new InputException($"{excess}; give each more scenarios");
        }

        return ScenarioRange.Cut(count, size);
    }

    /// <summary>The number of leading blocks that hold the leading scenarios.</summary>
    public static int Asked(IReadOnlyList<ScenarioRange> ranges, long scenarioLimit)
    {
        var asked = ranges.Count;
        while (asked > 0 && ranges[asked - 1].First >= scenarioLimit)
            asked--;
        return asked;
    }

    private static int DefaultSize(Model model, long count, long share)
    {
        if (model.SecondStages.Count > 0)
            return StageSize(model, count);
        if (SimulatorOutput.In(model.AllRoots()).Any())
            return (int)Math.Min(share, LargestBlock);

        // The nearest power of two that is a whole number of chunks: for formulas, all such give the same bits.
        return (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(share * 2 / 3, Chunk.Capacity, LargestBlock));
    }

    /// <summary>
    /// A degenerate second stage has many dual solutions, and which is found depends on the scenarios that its block
    /// solved before. So these blocks follow from the model alone, and any workers take the same steps.
    /// √N blocks of √N scenarios let both the parallelism and the sharing of bases grow. A power of two cuts no run of
    /// a thinned sample.
    /// </summary>
    private static int StageSize(Model model, double count)
    {
        var work = model.SecondStages.Sum(stage => stage.Constraints.Count + stage.Variables.Sum(each => each.Size));
        var forLargeStages = Math.Min(count / FewestLargeStageBlocks, Math.Sqrt(count));
        var forSmallStages = Math.Min(count / FewestSmallStageBlocks, LeastStageWork / work / work);
        var size = Math.Max(forLargeStages, forSmallStages);
        return (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(Math.Ceiling(size), 1, LargestBlock));
    }
}
