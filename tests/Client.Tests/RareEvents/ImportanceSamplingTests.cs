using MathNet.Numerics.Distributions;
using static CompositeOpt.Client.Tests.RareEvents.Cases;

namespace CompositeOpt.Client.Tests.RareEvents;

public sealed class ImportanceSamplingTests
{
    /// <summary>For each failure: its inputs, and its true probability at a capacity.</summary>
    private static readonly Dictionary<string, (int Inputs, Func<double, double> Probability)> Failures = new()
    {
        ["sum(z) > c"] = (50, c => Above(c / Math.Sqrt(50))),
        ["abs(z[1]*z[2]) > c"] = (2, ProductAbove),
        ["z[1]^2*z[2]^2 > c^2"] = (2, ProductAbove),
        ["sum(z^2) > c"] = (10, c => MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(5, c / 2)),
        ["max(z) > c"] = (20, c => 20 * Above(c)),
        ["exp(max(z)) > exp(c)"] = (6, c => 6 * Above(c)),
        ["min(z) > c"] = (5, c => Math.Pow(Above(c), 5)),
        ["z + 20*rare > c"] = (1, c => Above(c) + (1e-5 * Above(c - 20))),
        ["heavy > c"] = (1, c => StudentT.CDF(0, 1, 5, -c)),
    };

    public static TheoryData<string> Events => [.. Failures.Keys];

    [Theory]
    [MemberData(nameof(Events))]
    public async Task A_design_has_its_target_as_its_true_probability(string failure)
    {
        const string Others = "rare: bernoulli(1e-5)\n    heavy: student_t(5, 0, 1)";
        var (inputs, probability) = Failures[failure];
        var result = await SolveAsync(Text($"probability({failure}) <= 1e-7", inputs, more: Others));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(SamplingMethod.Importance, result.Sampling);
        Assert.Empty(result.Warnings);
        Assert.InRange(result.Constraints[0].Value, 0.98e-7, 1e-7);
        AssertNear(1e-7, probability(result.Objective), 0.15);
        AssertNear(probability(result.Objective), Assert.Single(result.Checks).Value, 0.15);
    }

    [Fact]
    public async Task A_buffered_limit_is_optimal_for_its_sample_and_says_so()
    {
        var result = await SolveAsync(Text("bpf(z - c) <= 1e-9"));

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.EndsWith("an importance sample of 20,000 scenarios.", result.Message, StringComparison.Ordinal);
        Assert.Equal(Normal.PDF(0, 1, Normal.InvCDF(0, 1, 1e-9)) / 1e-9, result.Objective, 0.01);
        var check = Assert.Single(result.Checks);
        Assert.True(check is { Agrees: true, Limit: 1e-9, EffectiveSampleSize: > 1000 });
        Assert.Equal(result.Objective, check.ReliabilityIndex!.Value, 0.01);
    }

    [Theory]
    [InlineData("bpf(z - c) <= 0.01", 10_000, "", SamplingMethod.Plain)]
    [InlineData("bpf(z - c) <= 0.01", 9_999, "", SamplingMethod.Importance)]
    [InlineData("cvar(z, 0.99) <= c", 9_999, "", SamplingMethod.Importance)]
    [InlineData("probability(z > c) <= 0.02", 10_000, "", SamplingMethod.Plain)]
    [InlineData("probability(z > c) <= 0.02", 9_999, "", SamplingMethod.Importance)]
    [InlineData("bpf(z - c) <= 0.01", 500, "sampling: plain", SamplingMethod.Plain)]
    [InlineData("bpf(z - c) <= 0.1", 10_000, "sampling: importance", SamplingMethod.Importance)]
    [InlineData("bpf(z - c) <= 0.01; dro_tv(z, 0.1) <= c", 500, "", SamplingMethod.Plain)]
    public async Task The_sample_is_plain_unless_a_tail_is_thin(
        string limits, int count, string sampling, SamplingMethod expected) =>
        Assert.Equal(expected, (await SolveAsync(Text(limits, count: count, scenarios: sampling))).Sampling);

    [Theory]
    [InlineData("mean(z) <= c", "no bpf, probability or cvar")]
    [InlineData("bpf(z - c) <= 0.01; dro_tv(z, 0.1) <= c", "dro_tv is defined by")]
    public void Importance_is_refused_where_it_has_no_meaning(string limits, string cause)
    {
        var problem = Problem.Parse(Text(limits, scenarios: "sampling: importance"));
        Assert.Contains(cause, Assert.Throws<InputException>(() => problem.Check()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Limits_at_different_levels_on_correlated_inputs_are_each_met()
    {
        const string Limits =
            "probability(z[1] > c[1]) <= 1e-3; probability(sum(z) > c[2]) <= 1e-9; cvar(z[3], 1 - 1e-6) <= c[3]";
        var result = await SolveAsync(Text(Limits, 3, 3, 40_000, "correlation: {of: z, matrix: 0.5}"));

        var c = result.Variables[0].Values;
        AssertNear(1e-3, Above(c[0]), 0.1);
        AssertNear(1e-9, Above(c[1] / Math.Sqrt(6)), 0.1);
        Assert.Equal(4.9483, c[2], 0.02);
        Assert.Equal(3, result.Checks.Count(check => check.Agrees));
    }

    [Theory]
    [InlineData("max(z[1] - c[1], z[2] - c[2], z[3] - c[3])")]
    [InlineData("max(1e6*(z[1] - c[1]), z[2] - c[2], 1e-3*(z[3] - c[3]))")]
    [InlineData("atan(max(z - c))")]
    public async Task A_series_system_shares_its_target_among_modes_that_the_start_hides(string state)
    {
        var text = Text($"probability({state}) <= 3e-6", 3, 3);
        var result = await SolveAsync(text.Replace("200}", "20, start: [1, 9, 15]}", StringComparison.Ordinal));

        AssertNear(3e-6, result.Variables[0].Values.Sum(Above), 0.15);
        Assert.Equal(3 * 4.7534, result.Objective, 0.06);
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-8)]
    public async Task A_master_problem_can_hold_an_importance_sample(double target)
    {
        var limit = FormattableString.Invariant($"bpf(100 - sum((6 + z)*c)) <= {target}");
        var problem = Problem.Parse(Text(limit, 100, 100, count: 600));
        var held = await SolveAsync(problem);

        var lowerModel = problem.Explain().Sections.Single(section => section.Heading == "Lower model").Lines[0];
        Assert.Contains("in the master problem", lowerModel, StringComparison.Ordinal);
        Assert.Equal(SolveStatus.Optimal, held.Status);
        var superquantile = Normal.PDF(0, 1, Normal.InvCDF(0, 1, target)) / target;
        AssertNear(100 / (6 - (superquantile / 10)), held.Objective, 0.04);
    }

    [Fact]
    public async Task Other_measures_keep_their_meaning_beside_a_rare_limit()
    {
        const string Others =
            "mean(1000 + z^2) <= 1000 + c[1]; z <= c[2]; total(z^2) <= 20000*c[3]; cvar(z, 0.2) <= c[4]";
        var alone = (await SolveAsync(Text(Others, capacities: 5))).Variables[0].Values;
        var beside = (await SolveAsync(Text($"{Others}; bpf(z - c[5]) <= 1e-8", capacities: 5))).Variables[0].Values;

        Assert.Equal(1, beside[0], 0.05);
        Assert.Equal(alone[1], beside[1], 1e-6);
        Assert.Equal(alone[2], beside[2], 1e-6);
        Assert.Equal(0.35, beside[3], 0.03);
        Assert.Equal(5.7803, beside[4], 0.02);
    }

    [Fact]
    public async Task A_second_stage_under_a_mean_need_not_be_feasible_in_the_draws_of_a_tail()
    {
        const string Stage =
            "\nrecourse: {q: {variables: {y: {lower: 0, upper: 1}}, minimize: y, subject_to: [\"y >= z - c[1]\"]}}";
        var alone = await SolveAsync(Text("mean(q) <= 1", capacities: 2, count: 2000) + Stage);
        var beside = await SolveAsync(Text("mean(q) <= 1; bpf(z - c[2]) <= 1e-8", capacities: 2, count: 2000) + Stage);

        Assert.Equal(alone.Variables[0].Values[0], beside.Variables[0].Values[0], 1e-5);
    }

    [Fact]
    public async Task The_check_keeps_a_mean_inside_a_limit_state()
    {
        var result = await SolveAsync(Text("probability(u - mean(u) > c) <= 1e-5", more: "u: normal(1000, 1)"));

        Assert.Empty(result.Warnings);
        AssertNear(1e-5, Assert.Single(result.Checks).Value, 0.2);
    }

    [Theory]
    [InlineData("mean")]
    [InlineData("worst")]
    public async Task A_measure_inside_a_second_stage_keeps_its_meaning(string measure)
    {
        const string Input = "u: normal(1000, 1)";
        const double Superquantile = 1004.479;
        var row = $"y >= u - {measure}(u)";
        var stage = $"\nrecourse: {{q: {{variables: {{y: }}, minimize: y, subject_to: [\"{row}\"]}}}}";
        var plain = await SolveAsync(Text($"{measure}(u) - 900 <= c", count: 2000, more: Input));
        var tilted = await SolveAsync(Text("bpf(q - c) <= 1e-5", count: 2000, more: Input) + stage);

        Assert.Equal(Superquantile - (900 + plain.Objective), tilted.Objective, 0.15);
    }

    [Fact]
    public async Task A_thin_tail_that_reads_no_input_stays_on_a_plain_sample()
    {
        const string Stage = "\nrecourse: {q: {variables: {y: }, minimize: y, subject_to: [\"y >= 3 - c\"]}}";
        var result = await SolveAsync(Text("cvar(q, 0.99) <= 0", count: 1000) + Stage);

        Assert.Equal(SamplingMethod.Plain, result.Sampling);
        Assert.Equal(3, result.Objective, 1e-5);
    }

    [Fact]
    public async Task A_floor_next_to_1_leaves_a_positive_target()
    {
        var result = await SolveAsync(Text("probability(z <= c) >= 0.9999999999999999", count: 1000));
        Assert.Equal(1 - 0.9999999999999999, result.Constraints[0].Limit);
    }

    [Fact]
    public async Task A_limit_that_cannot_be_met_is_infeasible_only_if_it_is_convex()
    {
        var buffered = await SolveAsync(Text("bpf(z - c/100) <= 1e-6"));
        var ordinary = await SolveAsync(Text("probability(z > c/100) <= 1e-6"));

        Assert.Equal(SolveStatus.Infeasible, buffered.Status);
        Assert.Equal(SolveStatus.LocallyInfeasible, ordinary.Status);
        AssertNear(Above(2), ordinary.Constraints[0].Value, 0.1);
    }

    [Fact]
    public async Task Linear_constraints_that_contradict_each_other_need_no_sample()
    {
        var result = await SolveAsync(Text("c >= 3; c <= 1; probability(z > c) <= 1e-6"));

        Assert.Equal(SolveStatus.Infeasible, result.Status);
        Assert.Empty(result.Checks);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public async Task A_failure_that_cannot_happen_has_a_bound_and_no_estimate()
    {
        var result = await SolveAsync(Text("probability(u > 2 + c) <= 1e-6", more: "u: uniform(0, 1)"));

        var check = Assert.Single(result.Checks);
        Assert.True(double.IsNaN(check.Value));
        Assert.InRange(check.Upper!.Value, 1e-12, 1e-7);
        Assert.Contains("\"estimate\": null", result.ToJson(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Too_few_effective_scenarios_bring_a_warning()
    {
        var result = await SolveAsync(Text("bpf(z - c) <= 1e-6", count: 200));
        Assert.Contains("too few to trust", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_design_that_is_fitted_to_its_sample_is_refused_by_the_check()
    {
        var text = Text("probability(max(z - c)) <= 0.1", 30, 30, count: 200, "sampling: plain");
        var result = await SolveAsync(text);

        Assert.False(Assert.Single(result.Checks).Agrees);
        Assert.StartsWith("A fresh sample disagrees", result.Warnings[^1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Any_threads_and_a_resumed_solve_give_the_same_bits()
    {
        var problem = Problem.Parse(Text("probability(max(z - c)) <= 1e-6; bpf(z[1] - c[2]) <= 1e-4", 2, 2));
        var whole = await SolveAsync(problem);
        Assert.Equal(Bits(whole), Bits(await SolveAsync(problem, threads: 3)));

        var file = Path.Combine(Directory.CreateTempSubdirectory().FullName, "rare.checkpoint");
        var saved = problem with { CheckpointFile = file };
        var stopped = await SolveAsync(saved with { Options = new() { IterationLimit = 3 } });
        Assert.Equal("The limit of 3 iterations was reached.", stopped.Message);
        Assert.Equal(Bits(whole), Bits(await SolveAsync(saved)));
        Directory.Delete(Path.GetDirectoryName(file)!);
    }

    [Fact]
    public async Task A_solve_that_began_on_a_plain_sample_goes_on_with_it()
    {
        var released = Path.Combine(ReleasedFiles.Checkout, "tests", "Shared", "Releases", "version-3", "thin-tail");
        var copy = Path.GetTempFileName();
        File.Copy($"{released}.bin", copy, overwrite: true);
        var result = await SolveAsync(Problem.Load($"{released}.yaml") with { CheckpointFile = copy });

        Assert.Equal(SamplingMethod.Plain, result.Sampling);
        Assert.Equal(3.9724495, result.Objective, 1e-5);
    }

    [Fact]
    public async Task A_simulator_is_solved_in_few_calls()
    {
        var load = new Load();
        await using var optimizer = new Optimizer(new() { Simulators = { ["load"] = load } });
        var text = Text("probability(load(c, z[1], z[2]) > 1) <= 1e-6", 2, count: 2000) + "\nsimulators: {load: }";
        var result = await optimizer.SolveAsync(Problem.Parse(text));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        AssertNear(1e-6, Above(Math.Log(1 + result.Objective) / 0.5), 0.25);
        Assert.InRange(load.Calls, 1, 200_000);
    }

    [Fact]
    public async Task The_builder_gives_the_bits_of_a_model_file()
    {
        var model = new ModelBuilder();
        var c = model.Variable("c", 0, 200);
        model.Sample(20_000);
        model.Sampling(SamplingMethod.Importance);
        model.Minimize(c);
        model.SubjectTo(Functions.Probability(model.Random("z", Marginal.Normal(0, 1)) - c) <= 0.1);

        var read = await SolveAsync(Text("probability(z > c) <= 0.1", scenarios: "sampling: importance"));
        Assert.Equal(read.Objective, (await SolveAsync(model.Build())).Objective);
        Assert.Throws<InputException>(() => Functions.Probability(c) <= 1);
    }

    private sealed class Load : Simulator
    {
        private int calls;

        public int Calls => calls;

        public override void Evaluate(
            ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken)
        {
            Interlocked.Increment(ref calls);
            outputs[0] = Math.Exp((0.3 * inputs[1]) + (0.4 * inputs[2])) / (1 + inputs[0]);
        }
    }
}
