using System.Numerics;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>How a model's scenarios are divided into blocks.</summary>
internal static class BlockLayout
{
    private const int MostBlocks = 1_000_000;
    private const int LargestBlock = 1 << 22, LargestCostlyBlock = 1 << 20;

    // More blocks than workers even out their loads. Each costs a message in every round.
    private const int BlocksPerWorker = 4;

    public static IReadOnlyList<ScenarioRange> Of(Model model, int? scenariosPerBlock, int workers)
    {
        var count = model.Scenarios?.Count ?? 0;
        var size = scenariosPerBlock ?? DefaultSize(model, (count / (BlocksPerWorker * Math.Max(workers, 1))) + 1);
        if (size < 1)
            throw new InputException($"a grain needs at least 1 scenario, and was given {size}");
        if ((count - 1) / size >= MostBlocks)
            throw new InputException(
                $"{count} scenarios at {size} to a grain would need more than {MostBlocks} grains; give each more scenarios");

        List<ScenarioRange> ranges = [];
        for (long first = 0; first < count; first += size)
            ranges.Add(new ScenarioRange(first, (int)Math.Min(size, count - first)));
        return ranges;
    }

    /// <summary>The number of leading blocks that a query concerns.</summary>
    public static int Asked(IReadOnlyList<ScenarioRange> ranges, BlockQuery query)
    {
        var asked = ranges.Count;
        while (asked > 0 && ranges[asked - 1].First >= query.ScenarioLimit)
            asked--;
        return asked;
    }

    /// <summary>For formulas, the nearest power of two that is a whole number of chunks: all such give the same bits.</summary>
    private static int DefaultSize(Model model, long share)
    {
        if (model.SecondStages.Count > 0 || SimulatorOutput.In(model.AllRoots()).Any())
            return (int)Math.Min(share, LargestCostlyBlock);
        return (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(share * 2 / 3, Chunk.Capacity, LargestBlock));
    }
}
