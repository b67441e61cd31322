using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Loop;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>Quasi-Newton steps on the measures of a large sample, against cuts alone.</summary>
public sealed class TangentStepTests
{
    /// <summary>The code of a metric of tangents in a checkpoint.</summary>
    private const int Tangents = 4;

    /// <summary>Members in series, each with a strength of its own, so that the tail's mean is smooth.</summary>
    private const string Frame = """
        variables: {a: {size: 8, lower: 0.3, upper: 6}}
        scenarios:
          count: 250000
          seed: 3
          random: {r: {size: 8, distribution: "lognormal(0, 0.15)"}, load: "gumbel(1, 0.2)"}
        minimize: sum((1 + 0.1*j)*a[j] for j in 1..8)
        subject_to: ["bpf(max(load/(r[j]*a[j]^1.5) - 1 for j in 1..8)) <= 0.01"]
        """;

    /// <summary>The members share their only randomness, so they tie in every scenario, and the kinks stay.</summary>
    private const string Tied = """
        variables: {x: {size: 6, lower: 0.5, upper: 10}}
        scenarios: {count: 250000, seed: 2, random: {load: "lognormal(0, 0.3)", w: "normal(0, 0.1)"}}
        minimize: sum((1 + 0.3*j)*x[j] for j in 1..6)
        subject_to: ["bpf(max(load + w*sin(x[1]) - x[j]^1.3 - 0.2*sqrt(x[7 - j]) for j in 1..6)) <= 0.01"]
        """;

    private static readonly SolverOptions CutsAlone = new() { Without = Devices.TangentSteps };

    [Fact]
    public async Task A_smooth_tail_is_solved_in_far_fewer_null_steps()
    {
        var byCuts = await Bench.SolveAsync(Frame, CutsAlone);
        var found = await Bench.SolveAsync(Frame);
        Assert.Equal(byCuts.Status, found.Status);
        Assert.Equal(byCuts.Objective, found.Objective, 1e-6 * byCuts.Objective);
        Assert.InRange(found.Iterations.Null, 0, byCuts.Iterations.Null / 2);
    }

    [Fact]
    public async Task An_economical_bundle_takes_no_steps_on_tangents()
    {
        var economical = new SolverOptions { Bundle = BundlePolicy.Economical, IterationLimit = 400 };
        var byCuts = await Bench.SolveAsync(Frame, economical with { Without = Devices.TangentSteps });
        var found = await Bench.SolveAsync(Frame, economical);
        Assert.Equal(byCuts.Iterations, found.Iterations);
        Assert.Equal(byCuts.Objective, found.Objective);
    }

    [Fact]
    public async Task Cuts_take_over_at_a_kink_that_no_sample_smooths()
    {
        var byCuts = await Bench.SolveAsync(Tied, CutsAlone);
        var (found, checkpoints) = await SolveAsync(Tied);
        Assert.Contains(checkpoints, IsOnTangents);
        Assert.False(IsOnTangents(checkpoints[^1]));
        Assert.Equal(SolveStatus.Stationary, found.Status);
        Assert.Equal(byCuts.Objective, found.Objective, 1e-6 * byCuts.Objective);
    }

    [Theory]
    [InlineData("count: 250000", "count: 12000")]
    [InlineData("minimize: ", "minimize: abs(a[1]^2 - a[2]) + ")]
    [InlineData("minimize: ", "minimize: 0.01*worst(load/a[1]) + ")]
    public async Task A_small_sample_or_a_kink_that_is_not_averaged_is_left_to_cuts(string old, string replacement)
    {
        var (_, checkpoints) = await SolveAsync(Frame.Replace(old, replacement, StringComparison.Ordinal));
        Assert.DoesNotContain(checkpoints, IsOnTangents);
    }

    [Theory]
    [InlineData(Frame)]
    [InlineData(Tied)]
    public async Task A_solve_resumes_on_tangents_to_the_same_bits_in_other_blocks(string model)
    {
        var (expected, checkpoints) = await SolveAsync(model);
        var onTangents = checkpoints.FindAll(IsOnTangents);
        foreach (var saved in (byte[][])[onTangents[0], onTangents[onTangents.Count / 2], onTangents[^1]])
        {
            using var other = new Bench(model, blockSize: 1 << 14);
            var found = await other.SolveAsync(hooks: new SolveHooks { Resume = saved });
            Assert.Equal(expected.Variables[0].Values, found.Variables[0].Values);
            Assert.Equal(expected.Iterations, found.Iterations);
        }
    }

    private static bool IsOnTangents(byte[] checkpoint) =>
        Checkpoint.Decode<StoredEnvelope<StoredState>>(checkpoint).State.Metric.Source == Tangents;

    private static async Task<(SolveResult Result, List<byte[]> Checkpoints)> SolveAsync(string model)
    {
        using var bench = new Bench(model);
        List<byte[]> checkpoints = [];
        var hooks = new SolveHooks { OnCheckpoint = snapshot => Task.Run(() => checkpoints.Add(snapshot())) };
        return (await bench.SolveAsync(hooks: hooks), checkpoints);
    }
}
