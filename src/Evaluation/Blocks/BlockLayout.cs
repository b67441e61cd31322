using System.Numerics;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>How a model's scenarios are divided into blocks.</summary>
internal static class BlockLayout
{
    /// <summary>Each block is a grain, and costs a message in every round.</summary>
    private const int MostBlocks = 1_000_000;

    /// <summary>The most scenarios in a block by default, which bounds what is lost with one, or moved.</summary>
    private const int LargestBlock = 1 << 22;

    /// <summary>The same for second stages and simulators, which also keep a slope for each scenario.</summary>
    private const int LargestCostlyBlock = 1 << 20;

    /// <summary>More blocks than workers even out their loads.</summary>
    private const int BlocksPerWorker = 4;

    public static IReadOnlyList<ScenarioRange> Of(Model model, int? scenariosPerBlock, int workers)
    {
        var count = model.Scenarios?.Count ?? 0;
        var share = (count / (BlocksPerWorker * Math.Max(workers, 1))) + 1;
        var size = scenariosPerBlock ?? DefaultSize(model, share);
        if (size < 1)
            throw new InputException($"a grain needs at least 1 scenario, and was given {size}");
        if ((count - 1) / size >= MostBlocks)
        {
            var excess = $"{count} scenarios at {size} to a grain would need more than {MostBlocks} grains";
            throw new InputException($"{excess}; give each more scenarios");
        }

        List<ScenarioRange> ranges = [];
        for (long first = 0; first < count; first += size)
            ranges.Add(new ScenarioRange(first, (int)Math.Min(size, count - first)));
        return ranges;
    }

    /// <summary>The number of leading blocks that hold the leading scenarios.</summary>
    public static int Asked(IReadOnlyList<ScenarioRange> ranges, long scenarioLimit)
    {
        var asked = ranges.Count;
        while (asked > 0 && ranges[asked - 1].First >= scenarioLimit)
            asked--;
        return asked;
    }

    /// <summary>
    /// For formulas, the nearest power of two that is a whole number of chunks: all such give the same bits.
    /// </summary>
    private static int DefaultSize(Model model, long share)
    {
        if (model.SecondStages.Count > 0 || SimulatorOutput.In(model.AllRoots()).Any())
            return (int)Math.Min(share, LargestCostlyBlock);
        return (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(share * 2 / 3, Chunk.Capacity, LargestBlock));
    }
}
