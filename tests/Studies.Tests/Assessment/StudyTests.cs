using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Studies.Assessment;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Studies.Tests.Assessment;

public sealed class StudyTests : IDisposable
{
    private const string Demand =
        "variables: {x: {lower: 0, upper: 100}}\nscenarios:\n  count: 200\n  random:\n    d: uniform(0, 100)\n";
    private const string Rush =
        "recourse: {q: {variables: {y: {lower: 0}}, minimize: 4*y, subject_to: [x + y >= d]}}\n";
    private const string Averaging = "recourse: {q: {variables: {y: {lower: 0}}, minimize: y*mean(d)}}\n";

    private readonly ComputePool pool = new(1);
    private readonly Pricer oneThread = new(new ParallelOptions { MaxDegreeOfParallelism = 1 });

    public void Dispose() => pool.Dispose();

    // The first cost is x + (100 − x)²/50, least at 75. For x ≥ 50 the second is x + (100 − x)²/25, least at 87.5.
    [Theory]
    [InlineData("minimize: x + mean(4*pos(d - x))", 92 - 87.5)]
    [InlineData("maximize: -x - cvar(4*pos(d - x), 0.5)", 124 - 93.75)]
    public async Task The_bound_on_the_gap_is_above_the_true_gap_and_near_it(string objective, double gap)
    {
        var model = Read(Demand + objective);
        Replications.Require(model);
        var bounds = new List<double>();
        for (var trial = 0; trial < 20; trial++)
        {
            var sample = FreshSample.Of(model, 200, "test", trial);
            bounds.Add((await Replications.EstimateGapAsync(sample, [60], 8, SolveAsync, oneThread)).Bound);
        }

        Assert.InRange(bounds.Count(bound => bound >= gap), 18, 20);
        Assert.InRange(bounds.Average(), gap, 1.5 * gap);
    }

    [Theory]
    [InlineData("minimize: mean(sin(x*d))", "not proved convex")]
    [InlineData("minimize: worst(d - x)", "extremes")]
    [InlineData("minimize: x\nsubject_to: [bpf(d - x) <= 0.1]", "changes with the sample")]
    public void Replications_are_refused_where_they_prove_nothing(string rest, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Replications.Require(Read(Demand + rest))).Cause,
            StringComparison.Ordinal);

    // Demand is 10 or 50, with mean 30. Stocking 50 costs 50, stocking 30 costs 30 + 40, and foresight costs 30.
    [Theory]
    [InlineData("minimize: x + mean(q)", 1)]
    [InlineData("maximize: -x - mean(q)", -1)]
    public async Task The_values_of_planning_and_of_foresight_are_the_known_ones(string objective, int sign)
    {
        var table = new TableScenarios(["d"], [[10, 50, 50]], 3, [0.5, 0.2, 0.3]);
        var model = Read(Demand + Rush + objective) with { Scenarios = table };
        InformationValue.Require(model, foresight: true);
        var optimum = await SolveAsync(model);
        var plan = await InformationValue.OfStochasticSolutionAsync(model, optimum, SolveAsync, oneThread);
        var known = await InformationValue.OfPerfectInformationAsync(model, optimum, SolveAsync, oneThread);
        Assert.Equal([70 * sign, 20, 30 * sign, 20], [plan.Objective, plan.Value, known.Objective, known.Value],
            (double a, double b) => Math.Abs(a - b) < 1e-3);
    }

    [Theory]
    [InlineData(SolveStatus.Limit)]
    [InlineData(SolveStatus.Infeasible)]
    [InlineData(SolveStatus.LocallyInfeasible)]
    [InlineData(SolveStatus.Unbounded)]
    [InlineData(SolveStatus.Failed)]
    public async Task A_study_with_an_inner_solve_that_was_not_solved_is_left_out(SolveStatus status)
    {
        var findings = await StudyAsync(inner => inner with { Status = status, Message = "It gave up." });

        Assert.Equal((null, null, null), (findings.Gap, findings.Vss, findings.Evpi));
        Assert.Equal(3, findings.Result.Warnings.Count(warning => warning.Contains("was not solved: It gave up.")));
    }

    [Fact]
    public async Task A_stationary_inner_solve_proves_nothing()
    {
        var findings = await StudyAsync(inner => inner with { Status = SolveStatus.Stationary, Bound = null });

        const string NoBound = "--replications was left out: replication 1 got no proved bound on its optimum.";
        Assert.Null(findings.Gap);
        Assert.Contains(NoBound, findings.Result.Warnings);
        Assert.Equal((false, false), (findings.Vss!.IsProved, findings.Evpi!.IsProved));
        Assert.Equal(2, findings.Result.Warnings.Count(warning => warning.Contains("is not proved")));
    }

    [Fact]
    public async Task A_gap_is_measured_to_the_bound_of_each_sample_and_not_to_its_objective()
    {
        var tight = await StudyAsync(inner => inner);
        var loose = await StudyAsync(inner => inner with { Status = SolveStatus.Stationary, Bound = inner.Bound - 5 });

        Assert.Equal((true, true), (tight.Vss!.IsProved, tight.Evpi!.IsProved));
        Assert.Empty(tight.Result.Warnings);
        Assert.Equal(tight.Gap!.Bound + 5, loose.Gap!.Bound, 1e-9);
    }

    [Theory]
    [InlineData(Rush + "minimize: x + cvar(q, 0.5)", "not a plain expectation")]
    [InlineData(Averaging + "minimize: x + mean(q)", "holds a measure")]
    public void Foresight_is_refused_where_a_scenario_cannot_be_solved_alone(string rest, string cause)
    {
        var error = Assert.Throws<InputException>(() => InformationValue.Require(Read(Demand + rest), foresight: true));
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("minimize: x^2", "x >= LIMIT", 3)]
    [InlineData("minimize: x^2", "2*x == LIMIT", 3)]
    [InlineData("maximize: x", "x^2 <= LIMIT", 16)]
    [InlineData("maximize: x", "x^3 == LIMIT", 27)]
    [InlineData("minimize: x", "x <= LIMIT", 5)]
    [InlineData("minimize: x", "x - d/2 >= LIMIT", 5)]
    [InlineData("minimize: 2*x", "bpf(d - x) <= LIMIT", 0.2025)]
    public async Task A_multiplier_is_the_slope_of_the_optimum_in_the_limit(
        string objective, string constraint, double limit)
    {
        Task<SolveResult> At(double value) => SolveAsync(Read(
            $"{Demand}parameters: {{LIMIT: 0}}\n{objective}\nsubject_to: [{constraint}]",
            new() { Parameters = new Dictionary<string, double> { ["LIMIT"] = value } }));
        var slope = ((await At(limit * 1.01)).Objective - (await At(limit * 0.99)).Objective) / (0.02 * limit);
        Assert.Equal(slope, (await At(limit)).Constraints[0].Multiplier!.Value, 0.01 * Math.Abs(slope));
    }

    /// <summary>Studies a solution, with each inner solve's result changed.</summary>
    private async Task<Findings> StudyAsync(Func<SolveResult, SolveResult> change)
    {
        var model = Read(Demand + "minimize: x + mean(4*pos(d - x))", new() { Samples = 10 });
        async Task<SolveResult> ChangedAsync(Model derived) => change(await SolveAsync(derived));
        var study = new SolutionStudy(model, await SolveAsync(model), 1e-6, ChangedAsync, oneThread);
        return study.Run(new() { Replications = 3, Vss = true, Evpi = true });
    }

    private async Task<SolveResult> SolveAsync(Model model)
    {
        var form = CompositeForm.Of(model);
        using var blocks = new LocalBlocks(form, BlockLayout.Of(model, null, 1), pool);
        return await ModelSolver.SolveAsync(form, blocks, new(), new(), CancellationToken.None);
    }
}
