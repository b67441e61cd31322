using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Studies.Assessment;
using MathNet.Numerics.Distributions;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Studies.Tests.Assessment;

public class AppraisalTests
{
    private const int Trials = 1000;

    private static readonly Pricer OneThread = new(new ParallelOptions { MaxDegreeOfParallelism = 1 });

    // With z standard normal, u uniform on (0, 1) and x = 2. Tilting a normal by a divergence r moves its mean by
    // √(2r), and a χ² ball that leaves every weight positive adds √r standard deviations.
    public static TheoryData<string, double> KnownValues => new()
    {
        { "mean(x*z^2)", 2 },
        { "cvar(x*z, 0.9)", 2 * Normal.PDF(0, 1, Normal.InvCDF(0, 1, 0.9)) / 0.1 },
        { "cvar(u - mean(u), 0.5)", 0.25 },
        { "mean(z) + 3*std(z) - mean(u)^2", 2.75 },
        { "dro_kl(x*z, 0.125)", 1 },
        { "dro_chi2(u, 0.25)", 0.5 + (0.5 / Math.Sqrt(12)) },
    };

    [Theory]
    [MemberData(nameof(KnownValues))]
    public void Intervals_cover_the_true_objective_95_times_in_100(string objective, double truth)
    {
        var model = Sampled($"minimize: {objective}");
        AssertCoverage(Enumerable.Range(0, Trials).Select(trial =>
            Appraise(FreshSample.Of(model, 1000, "test", trial)).Objective), truth);
    }

    // An exponential tail has no memory, so the buffered probability is e times the ordinary one.
    [Fact]
    public void Intervals_cover_the_true_failure_probabilities_95_times_in_100()
    {
        var model = Sampled("minimize: x\nsubject_to:\n- bpf(-log(u) - 2*x) <= 0.05");
        var found = Enumerable.Range(0, Trials)
            .Select(trial => Appraise(FreshSample.Of(model, 2000, "test", trial)).Constraints[0]).ToList();
        AssertCoverage(found.Select(constraint => constraint.Value), Math.Exp(-3));
        AssertCoverage(found.Select(constraint => constraint.FailureProbability!), Math.Exp(-4));
    }

    [Theory]
    [InlineData("mean(z)", 2.3)]
    [InlineData("total(z)", 13)]
    [InlineData("worst(z)", 10)]
    [InlineData("cvar(z, 0.8)", 6)]
    [InlineData("dro_tv(z, 0.1)", 3.2)]
    [InlineData("dro_wasserstein(z, 0.5, z)", 2.8)]
    [InlineData("variance(z) + cvar(0*x, 0.5)", 6.81)]
    public void A_measure_on_a_weighted_table_has_its_defined_value(string objective, double expected)
    {
        var table = new TableScenarios(["z"], [[1, 10, 2]], 3, [0.5, 0.1, 0.4]);
        var model = Sampled($"minimize: {objective}") with { Scenarios = table };
        Assert.Equal(expected, Appraise(model).Objective.Value, 1e-9);
    }

    [Theory]
    [InlineData("worst(z)")]
    [InlineData("mean(z) + dro_tv(z, 0.1)")]
    [InlineData("x")]
    public void There_is_no_interval_where_a_sample_gives_none(string objective) =>
        Assert.Null(Appraise(Sampled($"minimize: {objective}")).Objective.Lower);

    [Theory]
    [InlineData("bpf(z - x) <= 0.2", "Met")]
    [InlineData("bpf(z - x) <= 0.058", "Unclear")]
    [InlineData("bpf(z - x) <= 0.02", "Missed")]
    [InlineData("bpf(z - 9*x) <= 0.01", "Met")]
    [InlineData("bpf(z - 9*x) <= 1e-6", "Unclear")]
    [InlineData("mean(u) >= 0.4", "Met")]
    [InlineData("mean(u) >= 0.6", "Missed")]
    [InlineData("mean(u) == 0.25*x", "Unclear")]
    [InlineData("u <= x", "Met")]
    [InlineData("x >= z", "Missed")]
    [InlineData("one_of(x, [0, [1, 3]])", "Met")]
    [InlineData("one_of(x, [0, 5])", "Missed")]
    [InlineData("dist2(one_of(x, [-1, 6])) + dc(x^2, abs(x)) == 11", "Met")]
    [InlineData("x == 2", "Met")]
    [InlineData("x == 3", "Missed")]
    [InlineData("mean(log(z + x)) <= 9", "Missed")]
    public void A_constraint_is_judged_by_its_interval(string constraint, string standing)
    {
        var appraisal = Appraise(Sampled($"minimize: x\nsubject_to:\n- {constraint}"));
        Assert.Equal(standing, appraisal.Standing.ToString());
        Assert.Equal(standing != "Met", appraisal.Warnings.Count > 0);
    }

    // The buffered probability is e⁻³ = 0.0498, just above the target. In a quarter of such samples nothing fails.
    [Fact]
    public void A_missed_target_is_seldom_called_met_because_nothing_failed()
    {
        var model = Sampled("minimize: x\nsubject_to:\n- bpf(-log(u) - 2*x) <= 0.049");
        var found = Enumerable.Range(0, Trials).Select(trial => Appraise(FreshSample.Of(model, 80, "test", trial)));
        Assert.InRange(found.Count(appraisal => appraisal.Standing == Standing.Met), 0, Trials / 20);
    }

    // Wilson's bound for no failure in 20,000 scenarios is 1.92e-4, and e times that is 5.22e-4.
    [Theory]
    [InlineData("5.1e-4", Standing.Unclear)]
    [InlineData("5.3e-4", Standing.Met)]
    public void Without_a_failure_a_target_is_met_only_if_the_sample_is_large_for_it(string target, Standing standing)
    {
        var model = Sampled($"minimize: x\nsubject_to:\n- bpf(z - 9*x) <= {target}");
        Assert.Equal(standing, Appraise(model).Standing);
    }

    [Fact]
    public void A_tail_of_few_scenarios_is_pointed_out()
    {
        var warning = Assert.Single(Appraise(Sampled("minimize: cvar(z, 0.999)")).Warnings);
        Assert.Contains("held only 20 scenarios", warning, StringComparison.Ordinal);
    }

    // The tail is two runs of u. The limit state is three times as steep near 0 as near 1, so the run there is a third
    // as long.
    [Fact]
    public void Each_cut_set_gets_its_share_of_the_tail()
    {
        var model = Sampled("""
            parameters: {sets: [[1, 3], [2], [4]]}
            define: {g: [u - 0.9, 0.1 - 3*u, x, -x]}
            minimize: x
            subject_to:
              - bpf(max(min(g[k] for k in K) for K in sets)) <= 0.5
            """);
        var shares = Appraise(model).Constraints[0].CutSets;
        Assert.Equal(["K = [1, 3]", "K = [2]"], shares.Select(mode => mode.Name));
        Assert.Equal(0.75, shares[0].Share, 0.02);
    }

    [Fact]
    public void A_second_stage_is_priced_or_its_infeasible_scenario_named()
    {
        const string Stage = """
            recourse: {q: {variables: {y: {lower: 0, upper: 1}}, minimize: 3*y, subject_to: [y >= SHORT]}}
            minimize: mean(q)
            """;
        Assert.Equal(
            Appraise(Sampled("minimize: mean(3*pos(3*u - x))")).Objective.Value,
            Appraise(Sampled(Stage.Replace("SHORT", "3*u - x", StringComparison.Ordinal))).Objective.Value, 1e-9);
        var failed = Appraise(Sampled(Stage.Replace("SHORT", "4*u - x", StringComparison.Ordinal)));
        Assert.Equal((double.NaN, Standing.Missed), (failed.Objective.Value, failed.Standing));
        Assert.Contains("of the second stage 'q' in scenario", failed.Warnings[0], StringComparison.Ordinal);
    }

    // Of so many scenarios the blocks keep only the highest values. The tail is exponential, as above.
    [Fact]
    public void More_scenarios_than_are_kept_whole_give_the_true_failure_probabilities()
    {
        var model = Sampled("minimize: x\nsubject_to:\n- bpf(max(-log(u) - 4*x, u - x)) <= 0.001");
        var found = Appraise(FreshSample.Of(model, 50_000_001, "test")).Constraints[0];
        var halfWidth = 1.96 * Math.Sqrt(Math.Exp(-8) / 50_000_001);
        Assert.Equal(Math.Exp(-7), found.Value.Value, 0.03 * Math.Exp(-7));
        var ordinary = found.FailureProbability!;
        Assert.Equal(Math.Exp(-8), ordinary.Value, 2 * halfWidth);
        Assert.Equal(2 * halfWidth, ordinary.Upper!.Value - ordinary.Lower!.Value, 2e-7);
        Assert.Equal(1, found.CutSets.Sum(mode => mode.Share), 1e-12);
    }

    // Three standard errors of a proportion of 0.95 in 1000 trials are 0.021.
    private static void AssertCoverage(IEnumerable<EstimatedValue> estimates, double truth) =>
        Assert.InRange(estimates.Count(estimate => estimate.Lower <= truth && truth <= estimate.Upper) / (double)Trials,
            0.929, 0.971);

    private static Model Sampled(string rest) => Read($$"""
        variables: {x: }
        scenarios: {count: 20000, random: {z: "normal(0, 1)", u: "uniform(0, 1)"} }
        {{rest}}
        """);

    private static Appraisal Appraise(Model model) => new Appraiser(model, [2], 1e-6, OneThread).Appraise();
}
