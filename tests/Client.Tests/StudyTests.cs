using System.Text.Json;

namespace CompositeOpt.Client.Tests;

public sealed class StudyTests : IDisposable
{
    // The buffered probability that d exceeds x is exp(1 − x), and the ordinary one exp(−x).
    private const string Dam = """
        variables: {x: {lower: 0, upper: 20}}
        scenarios: {count: 20000, random: {d: exponential(1)}}
        minimize: x
        subject_to: [bpf(d - x) <= 0.01]
        """;

    private readonly Optimizer optimizer = new();

    public static TheoryData<string, VariableValue[]> BadDecisions => new()
    {
        { "did you mean 'stock'", [new("stok", false, [1])] },
        { "gives it 0 times", [] },
        { "gives it 2 times", [.. Stock.Of(1), .. Stock.Of(2)] },
        { "2 entries here", [new("stock", true, [1, 2])] },
        { "not a finite number", Stock.Of(double.NaN) },
    };

    public void Dispose() => optimizer.Dispose();

    [Theory]
    [InlineData("mean_semideviation(cost, 0.8)")]
    [InlineData("mean_semideviation(cost, 1)")]
    [InlineData("(mean(cost) + mean_semideviation(cost, 0.5))/2")]
    public async Task A_semideviation_has_its_weights_and_the_profile_of_what_it_measures(string measure)
    {
        var problem = Problem.Parse($$"""
            variables: {x: {lower: 80, upper: 80} }
            scenarios: {count: 40, random: {demand: "normal(80, 25)"} }
            recourse: {cost: {variables: {y: {upper: demand} }, minimize: -5*y, subject_to: [y <= x]} }
            minimize: {{measure}}
            """);
        await using var optimizer = new Optimizer();

        var result = await optimizer.SolveAsync(problem);
        var rows = problem.GetSecondStageTable().Rows(result.Variables).ToList();
        var profile = Assert.Single(await optimizer.ProfileAsync(problem, result.Variables));

        Assert.Equal(result.Objective, rows.Sum(row => row.Values[0] * row.Values[1]), 1e-8);
        Assert.Equal(rows.Min(row => row.Values[0]), profile.Least, 1e-8);
    }

    [Fact]
    public async Task Validation_covers_the_true_failure_probabilities_of_the_design()
    {
        var findings = await StudyAsync(Problem.Parse(Dam), new() { Validate = 200_000 });

        var height = findings.Result.Variables[0].Values[0];
        var constraint = findings.Validation!.Constraints[0];
        Assert.Equal(200_000, findings.Validation.Scenarios);
        AssertCovers(Math.Exp(1 - height), constraint.Value);
        AssertCovers(Math.Exp(-height), constraint.FailureProbability!);
    }

    [Theory]
    [InlineData(3, Standing.Missed)]
    [InlineData(7, Standing.Met)]
    public async Task Any_decision_is_judged_on_a_fresh_sample(double height, Standing standing)
    {
        var appraisal = await optimizer.EvaluateAsync(Problem.Parse(Dam), [new("x", false, [height])]);

        Assert.Equal(standing, appraisal.Standing);
        AssertCovers(Math.Exp(1 - height), appraisal.Constraints[0].Value);
    }

    [Fact]
    public async Task A_decision_is_priced_on_a_table_as_it_is()
    {
        var appraisal = await optimizer.EvaluateAsync(Stock.Listed(), Stock.Of(30));

        Assert.Equal(70, appraisal.Objective.Value, 1e-9);
        Assert.Equal(70, Json(appraisal.ToJson()).GetProperty("objective").GetProperty("estimate").GetDouble(), 1e-9);
    }

    [Theory]
    [MemberData(nameof(BadDecisions), DisableDiscoveryEnumeration = true)]
    public async Task A_decision_that_does_not_fit_is_refused(string cause, VariableValue[] decision)
    {
        var fault = await Assert.ThrowsAsync<InputException>(() => optimizer.EvaluateAsync(Stock.Listed(), decision));
        Assert.Contains(cause, fault.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Planning_and_foresight_have_their_known_values()
    {
        var findings = await StudyAsync(Stock.Listed(), new() { Vss = true, Evpi = true });

        Assert.Equal(70, findings.Vss!.Objective, 1e-3);
        Assert.Equal(20, findings.Vss.Value, 1e-3);
        Assert.Equal(30, findings.Evpi!.Objective, 1e-3);
        Assert.Equal(20, findings.Evpi.Value, 1e-3);
        Assert.Equal(20, Json(findings.ToJson()).GetProperty("vss").GetProperty("value").GetDouble(), 1e-3);
    }

    [Fact]
    public async Task Replications_bound_the_gap_of_a_poor_decision()
    {
        var problem = Stock.Sampled();
        var poor = await optimizer.SolveAsync(problem) with { Variables = Stock.Of(60) };

        var gap = (await optimizer.StudyAsync(problem, poor, new() { Replications = 10 })).Gap!;

        Assert.Equal((10, 2000), (gap.Replications, gap.Scenarios));
        Assert.InRange(gap.Bound, 92 - 87.5, 5.5);
    }

    [Fact]
    public async Task The_values_of_a_model_that_is_not_convex_are_not_called_proved()
    {
        var problem = Problem.Parse("""
            variables: {x: {start: 2}}
            scenarios: {count: 5, random: {d: "uniform(1, 2)"}}
            minimize: mean((x^2 - d)^2) + x
            """);

        var findings = await StudyAsync(problem, new() { Vss = true, Evpi = true });

        Assert.Equal((false, false), (findings.Vss!.IsProved, findings.Evpi!.IsProved));
        Assert.False(Json(findings.ToJson()).GetProperty("evpi").GetProperty("proved").GetBoolean());
    }

    [Fact]
    public async Task A_study_of_an_unfinished_solve_is_left_out_with_a_warning()
    {
        var problem = Stock.Sampled() with { Options = new() { IterationLimit = 1 } };

        var findings = await StudyAsync(problem, new() { Vss = true });

        Assert.Null(findings.Vss);
        Assert.Contains("--vss was left out: the solve gave no solution.", findings.Result.Warnings);
    }

    [Fact]
    public async Task A_study_that_does_not_apply_is_refused_before_or_after_the_solve()
    {
        Assert.Throws<InputException>(() => Stock.Listed().CheckStudies(new() { Validate = 100 }));
        Assert.Throws<InputException>(() => Stock.Sampled().CheckStudies(new() { Replications = 1 }));
        await Assert.ThrowsAsync<InputException>(() => StudyAsync(Stock.Listed(), new() { Replications = 5 }));
    }

    [Fact]
    public async Task A_profile_shows_the_tail_and_the_worst_scenarios()
    {
        var profile = Assert.Single(await optimizer.ProfileAsync(Problem.Parse(Dam), [new("x", false, [3])]));

        // An exponential tail whose mean is 0 begins at −1.
        Assert.Equal(-1, profile.TailEdge!.Value, 0.05);
        Assert.Equal(1, profile.Bins.Sum(), 1e-9);
        Assert.All(profile.Worst, worst => Assert.Equal(("d", worst.Outcome + 3), worst.Data[0]));
    }

    // Left to itself each solve would start at −1, and so find the negative root.
    [Fact]
    public async Task A_sweep_starts_each_solve_from_the_solution_before()
    {
        static Problem Wells(double root, double start)
        {
            var model = new ModelBuilder();
            var x = model.Variable("x", start: start);
            model.Minimize(Functions.Pow((x * x) - (root * root), 2));
            return model.Build();
        }

        var results = await optimizer.SweepAsync([Wells(1, 2), Wells(1.5, -1), Wells(2, -1)]).ToListAsync();

        Assert.Equal([1, 1.5, 2], results.Select(result => Math.Round(result.Variables[0].Values[0], 2)));
    }

    [Fact]
    public async Task A_sweep_does_not_start_from_a_solve_that_stopped_at_a_limit()
    {
        static Problem Wells(int start) =>
            Problem.Parse($"variables: {{x: {{start: {start}}}}}\nminimize: (x^2 - 1)^2");
        var unfinished = Wells(9) with { Options = new() { IterationLimit = 1 } };

        var results = await optimizer.SweepAsync([unfinished, Wells(-2)]).ToListAsync();

        Assert.Equal(SolveStatus.Limit, results[0].Status);
        Assert.Equal(-1, results[1].Variables[0].Values[0], 1e-3);
    }

    private static void AssertCovers(double truth, EstimatedValue estimate) =>
        Assert.InRange(truth, estimate.Lower!.Value, estimate.Upper!.Value);

    private static JsonElement Json(string text) => JsonDocument.Parse(text).RootElement;

    private async Task<Findings> StudyAsync(Problem problem, StudyOptions studies) =>
        await optimizer.StudyAsync(problem, await optimizer.SolveAsync(problem), studies);
}
