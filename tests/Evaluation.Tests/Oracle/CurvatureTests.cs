using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Loop;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>Smooth models with many variables, whose optima are known in closed form.</summary>
public sealed class CurvatureTests
{
    /// <summary>A bound on the steps of a method whose metric works, at any size.</summary>
    private const int FewSteps = 60;

    private const string Logistic = """
        variables: {b: {size: 260}}
        scenarios: {count: 1500, seed: 5, random: {f: {size: 260, distribution: 'normal(0, 1)'}}}
        define: {loss: 'log(1 + exp(sum(f*b))) - sum(f*b)/(1 + exp(-f[1]))'}

        """;

    [Theory]
    [InlineData(31)]
    [InlineData(32)]
    [InlineData(210)]
    [InlineData(251)]
    [InlineData(2500)]
    public async Task A_dense_model_of_free_variables_is_proved_optimal(int n) =>
        await AssertOptimalAsync(Math.Log(n) - (0.25 / n), Dense(n));

    [Theory]
    [InlineData(100)]
    [InlineData(4000)]
    public async Task A_sparse_model_with_one_variable_coupled_to_all_takes_few_evaluations(int n)
    {
        var result = await AssertOptimalAsync(2 * (2 * n), Arrow(n));
        Assert.InRange(result.Evaluations, 1, 300);
    }

    [Theory]
    [InlineData(100)]
    [InlineData(600)]
    public async Task An_entropy_beside_a_dense_term_is_solved_although_its_weights_span_five_orders(int n)
    {
        // The dense term is 0 on the simplex, and so is its slope.
        var model = $$$"""
            variables: {x: {size: {{{n}}}, lower: 1e-14, start: 0.001}}
            minimize: sum(x*log(x)) + sum(12*i/{{{n}}}*x[i] for i in 1..{{{n}}}) + exp(sum(x) - 1) - sum(x)
            subject_to: [sum(x) == 1]
            """;
        await AssertOptimalAsync(-Math.Log(Enumerable.Range(1, n).Sum(i => Math.Exp(-12.0 * i / n))), model);
    }

    [Theory]
    [InlineData("mean(loss) + 0.1*sum(b^2)", "[]")]
    [InlineData("mean(loss) + 0.03*sum(abs(b))", "[]")]
    [InlineData("mean(loss)", "['sum(b^2) <= 0.3', 'sum(b) == 0.1']")]
    public async Task A_bound_from_an_aggregate_lies_below_a_far_more_accurate_answer(string objective, string limits)
    {
        var model = Logistic + $"minimize: {objective}\nsubject_to: {limits}";
        var loose = await Bench.SolveAsync(model, new SolverOptions { Tolerance = 1e-4 });
        var tight = await Bench.SolveAsync(model, new SolverOptions { Tolerance = 1e-8, FeasibilityTolerance = 1e-9 });

        Assert.Equal(SolveStatus.Optimal, loose.Status);
        Assert.Equal(SolveStatus.Optimal, tight.Status);
        Assert.InRange(loose.Bound!.Value, (1 - 1e-4) * tight.Objective, tight.Objective);
    }

    [Fact]
    public async Task A_slight_slope_that_lasts_for_ever_is_not_lost_among_many_curved_variables()
    {
        var model = Dense(300).Replace("}}", "}, z: {}}", StringComparison.Ordinal) + " - 1e-9*z";
        Assert.False((await Bench.SolveAsync(model)).Status.IsSolved());
    }

    [Fact]
    public async Task A_dense_model_that_is_not_convex_is_checked_with_fewer_evaluations_than_it_has_variables()
    {
        var result = await Bench.SolveAsync(Dense(1500) + " + 0.001*sin(sum(x))^2");
        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.InRange(result.Evaluations, 1, 750);
    }

    [Fact]
    public async Task A_saddle_along_thousands_of_active_constraints_is_left()
    {
        // The rows tie all of x together. One direction is left, and at 0 the objective bends down along it.
        var result = await Bench.SolveAsync("""
            variables: {x: {size: 1500, start: 0}}
            minimize: sum(x^4 - x^2)
            subject_to: ['x[i] == x[i + 1] for i in 1..1499']
            """, new SolverOptions { Without = Devices.SaddleNudges });
        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(-375, result.Objective, 1e-3);
    }

    [Theory]
    [InlineData("Pairs")]
    [InlineData("Separable")]
    [InlineData("Sparse")]
    public async Task A_solve_resumes_to_the_same_bits_with_each_form_of_the_metric(string form)
    {
        using var bench = new Bench(form switch
        {
            "Pairs" => Logistic + "minimize: mean(loss + 0.1*sum(f*b)^2)",
            "Separable" => Logistic + "minimize: mean(loss) + 0.1*sum(exp(b))",
            _ => Arrow(100),
        });
        List<byte[]> checkpoints = [];
        var expected = await bench.SolveAsync(hooks: new SolveHooks
        {
            OnCheckpoint = snapshot => Task.Run(() => checkpoints.Add(snapshot())),
        });

        var saved = checkpoints[checkpoints.Count / 2];
        var metric = Checkpoint.Decode<StoredEnvelope<StoredState>>(saved).State.Metric;
        Assert.NotNull(typeof(StoredMetric).GetProperty(form)!.GetValue(metric));
        var found = await bench.SolveAsync(hooks: new SolveHooks { Resume = saved });
        Assert.Equal(expected.Variables[0].Values, found.Variables[0].Values);
        Assert.Equal(expected.Iterations, found.Iterations);
    }

    /// <summary>With y = x + i/n, it is log Σ exp(y) + Σ y², which is least where each y is −1/2n.</summary>
    private static string Dense(int n) => $$$"""
        variables: {x: {size: {{{n}}}}}
        minimize: log(sum(exp(x[i] + i/{{{n}}}) for i in 1..{{{n}}})) + sum((x[i] + i/{{{n}}})^2 for i in 1..{{{n}}})
        """;

    /// <summary>Each exp(u) + exp(−u) is 2 where x and the hub are all 1.</summary>
    private static string Arrow(int n) => $$$"""
        variables: {x: {size: {{{n}}}, start: 2}, hub: {start: -1}}
        minimize: sum(exp(x - hub) + exp(hub - x) + exp(x - 1) + exp(1 - x))
        """;

    private static async Task<SolveResult> AssertOptimalAsync(double optimum, string model)
    {
        var result = await Bench.SolveAsync(model);
        var accuracy = 1e-6 * Math.Abs(optimum);
        Assert.True(result.Status == SolveStatus.Optimal, result.Message);
        Assert.Equal(optimum, result.Objective, accuracy);
        Assert.InRange(result.Bound!.Value, optimum - accuracy, optimum + (1e-6 * accuracy));
        Assert.InRange(result.Iterations.Serious + result.Iterations.Backtracking, 1, FewSteps);
        return result;
    }
}
