using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Tests.Oracle;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Tests.Blocks;

/// <summary>Where a working set is used is a matter of speed alone.</summary>
public sealed class WorkingSetPlaceTests
{
    private const int Scenarios = 1_000_000, Columns = 8;

    private static readonly Model Sampled = ModelText.Read("""
        variables: {x: {size: 8, start: 1}}
        scenarios: {count: 1000000, seed: 1, random: {r: {size: 8, distribution: "uniform(-1, 1)"}}}
        minimize: cvar(sum(r*x), 0.98)
        """);

    [Fact]
    public async Task A_large_set_stays_in_the_blocks_of_several_silos_and_gives_the_bits_of_a_copy()
    {
        var (copied, staysAlone) = await CutAsync(Sampled, blockSize: 1 << 17, processes: 1);
        var (inPlace, staysShared) = await CutAsync(Sampled, blockSize: 1 << 16, processes: 4);
        var (joined, staysInPieces) = await CutAsync(Sampled, blockSize: 1 << 12, processes: 4);
        var (_, staysAmongMany) = await CutAsync(Sampled, blockSize: 1 << 13, processes: 100);

        Assert.Equal([false, true, false, false], [staysAlone, staysShared, staysInPieces, staysAmongMany]);
        Assert.Equal(copied, inPlace);
        Assert.Equal(copied, joined);
    }

    [Fact]
    public async Task A_set_that_crowds_into_a_few_pages_is_copied_and_gives_the_same_bits()
    {
        double[] rising = [.. Enumerable.Range(0, Scenarios).Select(row => Math.Sqrt(row))];
        var table = new TableScenarios(Sampled.Scenarios!.Columns, [.. Enumerable.Repeat(rising, Columns)], Scenarios);
        var sorted = Sampled with { Scenarios = table };
        var (whole, stays) = await CutAsync(sorted, blockSize: 1 << 16, processes: 4);
        var (joined, _) = await CutAsync(sorted, blockSize: 1 << 12, processes: 1);

        Assert.False(stays);
        Assert.Equal(whole, joined);
        Assert.Equal(rising[^20_000..].Average(), whole[1], 1e-9);
    }

    /// <summary>A cut from the working set, and whether the blocks were asked for it.</summary>
    private static async Task<(double[] Cut, bool Stays)> CutAsync(Model model, int blockSize, int processes)
    {
        using var bench = new Bench(model, blockSize) { Processes = processes };
        var oracle = await bench.OracleAsync();
        var probe = new Probe(oracle.Shape.Start, [1.01, .. oracle.Shape.Start[1..]]);
        var cuts = await oracle.EvaluateLinearisedAsync(probe, Approximation.Actual(oracle.Shape), true, default);
        Assert.True(cuts.IsPartial);
        var stays = bench.Asked.Exists(asked => asked.Query is CutQuery { Within: not null });
        return ([cuts.Cuts[0].Value, .. cuts.Cuts[0].Slope.Values], stays);
    }
}
