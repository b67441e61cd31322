using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Modeling.Problems;
using static CompositeOpt.Evaluation.Tests.Integers.IntegerSolves;

namespace CompositeOpt.Evaluation.Tests.Integers;

/// <summary>The verdicts, limits and checkpoints of searches for whole numbers.</summary>
public sealed class IntegerModelTests
{
    private const string Pair = "variables: {a: {type: integer}, b: {type: integer}, t: {lower: 0}}\n";

    [Theory]
    [InlineData("-5*a - 4*b + t", "[6*a + 4*b <= 24, a + 2*b <= 6, a >= 0, b >= 0]", -20)]
    [InlineData("a + b - 0.001*t", "[t <= 1e7*a, t >= 1, t <= 5, 0 <= a <= 1, b == 0]", 0.995)]
    [InlineData("abs(a - 2000000.4) + abs(b + 0.3) + t", "[]", 0.7)]
    [InlineData("a + t", "[3*a == 3*b + 1, 0 <= a <= 9]", double.PositiveInfinity)]
    [InlineData("a + t", "[a + b >= 3, a + b <= 2]", double.PositiveInfinity)]
    [InlineData("a + t", "[0.2 <= a <= 0.8]", double.PositiveInfinity)]
    public async Task A_linear_model_has_one_answer_by_HiGHS_and_by_the_tree(string cost, string rows, double optimum)
    {
        var model = ModelText.Read($"{Pair}minimize: {cost}\nsubject_to: {rows}");

        Assert.Equal(IntegerMethod.Extensive, MethodOf(model));
        Assert.Equal(IntegerMethod.BranchAndCut, MethodOf(model, ByTree));
        AssertOptimum(optimum, await SolveAsync(model));
        AssertOptimum(optimum, await SolveAsync(model, ByTree));
    }

    [Theory]
    [InlineData("{n: {type: integer, lower: 0, upper: 9}}", "n - 2.5*log(n)", 0.2534692783)]
    [InlineData("{n: {type: integer, lower: 0}}", "n - 3*sqrt(n)", -2.2426406871)]
    [InlineData("{n: {type: integer, lower: 0.2, upper: 0.7}}", "n^2", double.PositiveInfinity)]
    [InlineData("{n: {type: integer, lower: 3, upper: 3}, t: {}}", "n + (t - 1)^2", 3)]
    [InlineData("{n: {type: integer}, t: {}}", "(n - 1e5*t)^2 + (1e5*t - 7.3)^2", 0.045)]
    public async Task A_convex_model_is_solved_to_the_edges_of_its_domain(string variables, string cost, double optimum)
    {
        AssertOptimum(optimum, await SolveAsync(ModelText.Read($"variables: {variables}\nminimize: {cost}")));
    }

    [Theory]
    [InlineData("t - a", "[a <= 2*b + 0.5]")]
    [InlineData("(a - 0.5)^2 + b^2 - t", "[]")]
    public async Task An_unbounded_model_is_called_so(string cost, string rows)
    {
        var result = await SolveAsync(ModelText.Read($"{Pair}minimize: {cost}\nsubject_to: {rows}"));

        Assert.Equal(SolveStatus.Unbounded, result.Status);
    }

    [Fact]
    public async Task A_ray_of_the_relaxation_is_no_verdict_without_a_whole_point()
    {
        const string Text = """
            variables: {n: {type: integer, lower: 0}, m: {type: integer, lower: 0}, y: {lower: -1, upper: 1}}
            minimize: y^2 - n
            subject_to: [2*n - 2*m == 1]
            """;
        var options = Usual with { IterationLimit = 600 };

        var odd = await SolveAsync(ModelText.Read(Text), options);
        var even = await SolveAsync(ModelText.Read(Text.Replace("== 1", "== 0")), options);

        Assert.Equal(SolveStatus.Limit, odd.Status);
        Assert.True(odd.Nodes > 10, "The limit came before the tree had begun.");
        Assert.Contains("No feasible decision in whole numbers", odd.Message, StringComparison.Ordinal);
        Assert.Equal(SolveStatus.Unbounded, even.Status);
    }

    [Theory]
    [InlineData("1e-11*t - a", "[a <= 1.5 + 1e-10*t, a <= 100, b == 0]", -90.15)]
    [InlineData("a", "[a <= 1.5 + 1e-10*t, a >= 5, b == 0]", 5)]
    [InlineData("-a", "[a <= 1.5 + 1e-10*t, t + b <= 1e11, b >= 0]", -11)]
    [InlineData("-a", "[1e-10*a + 2e-10*b <= 7.5e-10, b >= 1, a <= 100]", -5)]
    [InlineData("-a", "[a <= 0.99 + 5e-10*b, 0 <= b <= 1e8]", -1)]
    [InlineData("5*a - 1e-8*t", "[t <= 1e9 + 1e9*a, 0 <= a <= 1, b == 0]", -15)]
    public async Task HiGHS_overlooks_no_small_number(string cost, string rows, double optimum)
    {
        var model = ModelText.Read($"{Pair}minimize: {cost}\nsubject_to: {rows}");

        Assert.Equal(IntegerMethod.Extensive, MethodOf(model));
        AssertOptimum(optimum, await SolveAsync(model));
    }

    [Fact]
    public async Task A_second_stage_without_a_value_does_not_prove_a_point_infeasible()
    {
        const string Text = """
            variables: {a: {type: integer, lower: 0, upper: 2, start: 0}}
            scenarios: {count: 3, random: {d: "uniform(1, 2)"}}
            recourse:
              q:
                variables: {y: {type: integer, lower: 0}}
                minimize: y
                subject_to: [y >= d*sqrt((a - 1)^2 - 0.01)]
            minimize: 9*a + mean(q)
            subject_to: [(a - 1)^2 <= 0.25]
            """;

        var result = await SolveAsync(ModelText.Read(Text));

        Assert.Equal(SolveStatus.Limit, result.Status);
        Assert.Contains("nor a proof that none exists", result.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_gap_is_relative_however_small_the_costs_are()
    {
        const string Text = """
            variables: {x: {size: 5, type: binary}}
            parameters: {worth: [10, 13, 7, 8, 9], weight: [5, 7, 4, 4, 5]}
            maximize: 1e-10*(worth @ x)
            subject_to: [weight @ x <= 13]
            """;

        var result = await SolveAsync(ModelText.Read(Text));

        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.Equal(25, 1e10 * result.Objective, 1e-6);
    }

    [Fact]
    public async Task A_tangent_from_beyond_a_pole_bounds_no_node()
    {
        // The relaxation has a and b near 5.2 and 5.1, and rounding those makes the divisor negative.
        const string Text = """
            variables:
              a: {type: integer, lower: 0, upper: 10}
              b: {type: integer, lower: 0, upper: 10}
              k: {type: integer, lower: 0, upper: 10}
              y: {lower: 0, upper: 0.01}
            minimize: 0.01*(1/(10*a - 10*b + y - 0.1))^2 + 3*(a - 5.2)^2 + 2*(b - 5.1)^2 + y + (k - 2.4)^2
            subject_to: [10*a - 10*b + y >= 0.6]
            """;

        AssertOptimum(2.10010203, await SolveAsync(ModelText.Read(Text)));
    }

    [Fact]
    public async Task A_nonconvex_model_ends_stationary_and_without_a_bound()
    {
        const string Text = """
            variables: {a: {type: integer, lower: 1, upper: 9}, b: {type: integer, lower: 1, upper: 9}, t: {lower: 0}}
            minimize: 3*a + 2*b + 5*t^2
            subject_to: ["a*b + t >= 20.5"]
            """;

        var result = await SolveAsync(ModelText.Read(Text));
        var impossible = await SolveAsync(ModelText.Read(Text.Replace("a*b + t >= 20.5", "a*b == 11")));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(23, result.Objective, 1e-4);
        Assert.Null(result.Bound);
        Assert.Contains("a better decision may exist", result.Message, StringComparison.Ordinal);
        Assert.Equal(SolveStatus.LocallyInfeasible, impossible.Status);
    }

    [Fact]
    public async Task Integers_go_with_sets()
    {
        var result = await SolveAsync(ModelText.Read("""
            variables: {n: {type: integer, lower: 0, upper: 9}, d: {lower: 0, upper: 9}}
            minimize: (n - 2.4)^2 + (d - n)^2
            subject_to: ["one_of(d, [1, 2.5, 7])"]
            """));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(0.41, result.Objective, 1e-5);
    }

    [Fact]
    public async Task A_decision_in_the_costs_of_an_integer_second_stage_is_priced_exactly()
    {
        var result = await SolveAsync(ModelText.Read("""
            variables: {x: {type: binary}}
            scenarios: {count: 4, random: {d: "uniform(1.1, 1.9)"}}
            recourse:
              q: {variables: {y: {type: integer, lower: 0}}, minimize: (3 - 2*x)*y, subject_to: [y >= d]}
            minimize: 3.9*x + mean(q)
            """));

        Assert.Equal(SolveStatus.Stationary, result.Status);
        Assert.Equal(5.9, result.Objective, 1e-9);
    }

    [Theory]
    [InlineData("continuous", 2_000_000, "mean(q)", "y", "take fewer scenarios")]
    [InlineData("continuous", 5, "entropic(q, 1)", "y", "not a polyhedral measure")]
    [InlineData("binary", 5, "mean(q)", "y^2", "must be linear")]
    public void What_no_method_can_take_is_refused_with_the_reason(
        string type, int count, string measure, string cost, string reason)
    {
        var model = ModelText.Read($$$"""
            variables: {x: {type: {{{type}}}, lower: 0}}
            scenarios: {count: {{{count}}}, random: {d: "uniform(0, 3)"}}
            recourse:
              q: {variables: {y: {type: integer, lower: 0}}, minimize: {{{cost}}}, subject_to: [y + x >= d]}
            minimize: x + {{{measure}}}
            """);

        Assert.Contains(reason, Assert.Throws<InputException>(() => MethodOf(model)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("binary", "continuous", 120)]
    [InlineData("binary", "integer", 12)]
    [InlineData("continuous", "integer", 3)]
    public async Task A_search_goes_on_from_its_checkpoints_to_the_same_optimum(string first, string second, int count)
    {
        var model = Sites(first, second, count);
        List<byte[]> saved = [];
        Task Save(Func<byte[]> make)
        {
            saved.Add(make());
            return Task.CompletedTask;
        }

        var whole = await SolveAsync(model, ByTree, new SolveHooks { OnCheckpoint = Save });

        Assert.Equal(SolveStatus.Optimal, whole.Status);
        foreach (var checkpoint in (byte[][])[saved[0], saved[saved.Count * 2 / 3], saved[^1]])
        {
            var resumed = await SolveAsync(model, ByTree, new SolveHooks { Resume = checkpoint });
            Assert.Equal(SolveStatus.Optimal, resumed.Status);
            Property.AssertClose(whole.Objective, resumed.Objective, 1e-4);
        }
    }

    [Theory]
    [InlineData("binary", "continuous", 20)]
    [InlineData("continuous", "integer", 40)]
    public async Task A_cancelled_search_gives_its_best_decision_with_its_gap(string first, string second, int count)
    {
        using var stop = new CancellationTokenSource();
        Iteration? seen = null;
        void Watch(Iteration iteration)
        {
            if (seen is not null || iteration.RelativeGap is not > 1e-3)
                return;
            seen = iteration;
            stop.Cancel();
        }

        var hooks = new SolveHooks { OnIteration = Watch };
        var result = await SolveAsync(Sites(first, second, count), ByTree, hooks, cancellation: stop.Token);

        Assert.Equal(SolveStatus.Cancelled, result.Status);
        Assert.InRange(result.Violation, 0, 1e-6);
        Assert.InRange(result.Objective, result.Bound!.Value, seen!.Objective + 1e-6);
        Assert.InRange(result.RelativeGap!.Value, 1e-4, seen.RelativeGap!.Value + 1e-6);
    }

    [Fact]
    public async Task Two_threads_take_the_steps_of_one_and_a_limit_ends_them()
    {
        var model = Sites("binary", "integer", 12);

        var (one, two) = (await SolveAsync(model), await SolveAsync(model, threads: 2));
        var limit = one.Iterations.Inner() - 3;
        var stopped = await SolveAsync(model, Usual with { IterationLimit = limit });

        Assert.Equal((one.Objective, one.Nodes), (two.Objective, two.Nodes));
        Assert.Equal((SolveStatus.Limit, limit), (stopped.Status, stopped.Iterations.Inner()));
        Assert.InRange(one.Objective, stopped.Bound!.Value, stopped.Objective);
    }

    private static Model Sites(string first, string second, int scenarios) => ModelText.Read($$$"""
        variables: {open: {size: 7, type: {{{first}}}, lower: 0, upper: 1}}
        scenarios:
          count: {{{scenarios}}}
          random: {d: {size: 4, distribution: "uniform(2, 9)"}}
        recourse:
          q:
            variables: {sent: {size: [7, 4], type: {{{second}}}, lower: 0}, lost: {size: 4, lower: 0}}
            minimize: sum((4 + 3*sin(i*j + i))*sent[i, j] for i in 1..7 for j in 1..4) + 20*sum(lost)
            subject_to:
              - sum(sent[i]) <= (8.5 + 3*cos(i))*open[i] for i in 1..7
              - sum(sent[1..7, j]) + lost[j] >= d[j] for j in 1..4
        minimize: sum((30 + 9*cos(i) + sin(5*i))*open[i] for i in 1..7) + 0.5*mean(q) + 0.5*cvar(q, 0.7)
        """);
}
