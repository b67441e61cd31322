using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Mixed;
using static System.FormattableString;
using static CompositeOpt.Evaluation.Tests.Integers.IntegerSolves;

namespace CompositeOpt.Evaluation.Tests.Integers;

/// <summary>Random small models with integers in either stage, against the extensive form and enumeration.</summary>
public sealed class RandomModelTests
{
    private const int Seeds = 3;

    // The types of the first stage and of the second.
    private static readonly (string First, string Second)[] Types =
    [
        ("binary", "continuous"), ("integer", "continuous"), ("binary", "integer"), ("integer", "integer"),
        ("continuous", "integer"),
    ];

    [Theory]
    [InlineData("mean(q)")]
    [InlineData("total(q)/6")]
    [InlineData("cvar(q, 0.6)")]
    [InlineData("worst(q)")]
    [InlineData("0.5*mean(q) + 0.5*cvar(q, 0.8)")]
    [InlineData("mean_semideviation(q, 0.7)")]
    [InlineData("dro_tv(q, 0.2)")]
    [InlineData("dro_wasserstein(q, 0.5, need)")]
    [InlineData("mean(q)", "cvar(q, 0.5) <= 25")]
    [InlineData("mean(q)", "bpf(q - 30) <= 0.4")]
    [InlineData("0", "q <= 40")]
    public async Task Under_a_polyhedral_measure_the_optimum_is_that_of_the_extensive_form(
        string measure, string limit = "sum(x) >= 0")
    {
        foreach (var (first, second) in Types)
        {
            for (var seed = 0; seed < Seeds; seed++)
            {
                var drawn = new Drawn(seed + (100 * (measure.Length + limit.Length)), first, second);
                var model = drawn.Model(measure, limit);
                var form = ExtensiveForm.Of(model);
                var program = MixedProgram.Of(form.Program, form.Integers, form.Offset);
                var extensive = MixedSolver.Solve(program, null, default);

                AssertOptimum(extensive.Objective, await SolveAsync(model, ByTree));
            }
        }
    }

    [Theory]
    [InlineData("mean(q)")]
    [InlineData("entropic(q, 0.1)")]
    [InlineData("dro_kl(q, 0.1)")]
    [InlineData("dro_chi2(q, 0.3)")]
    [InlineData("mean(pos(q)^2)/20")]
    public async Task Under_any_measure_the_optimum_is_the_best_of_all_whole_points(string measure)
    {
        foreach (var (first, second) in Types.Where(types => types.First != "continuous"))
        {
            for (var seed = 0; seed < Seeds; seed++)
            {
                var drawn = new Drawn(seed + (100 * measure.Length), first, second);

                AssertOptimum(drawn.Enumerate(measure), await SolveAsync(drawn.Model(measure), ByTree));
            }
        }
    }

    [Fact]
    public async Task A_curved_model_has_the_optimum_of_its_best_whole_point()
    {
        for (var seed = 0; seed < 4 * Seeds; seed++)
        {
            var random = new Random(seed);
            double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next(-30, 31) / 10.0)];
            var (centre, tilt, radius) = (Numbers(3), Numbers(3), random.Next(1, 40) / 10.0);
            var model = ModelText.Read(Invariant($$"""
                parameters: {c: {{List(centre)}}, a: {{List(tilt)}}}
                variables: {t: {}, n: {size: 3, type: integer} }
                minimize: (a @ n - t)^2 + (t - 1)^2 + exp(n[1]/2) + abs(n[2])
                subject_to: ["sum((n - c)^2) <= {{radius}} + 0.005"]
                """));

            // The best t lies halfway between a·n and 1.
            double Cost(double[] n) => (Math.Pow(Dot(tilt, n) - 1, 2) / 2) + Math.Exp(n[0] / 2) + Math.Abs(n[1]);
            bool IsFeasible(double[] n) => n.Zip(centre, (a, b) => (a - b) * (a - b)).Sum() <= radius + 0.005;
            var best = Grid(3, -5, 5).Where(IsFeasible).Select(Cost).DefaultIfEmpty(double.PositiveInfinity).Min();
            AssertOptimum(best, await SolveAsync(model));
        }
    }

    private static string List(IEnumerable<double> numbers) =>
        $"[{string.Join(", ", numbers.Select(number => Invariant($"{number}")))}]";

    private static double Dot(double[] a, double[] b) => a.Zip(b, (first, second) => first * second).Sum();

    /// <summary>
    /// Room is bought first, and then filled with goods that meet a need. What is still needed costs more, and in half
    /// of the models it is limited, so that some decisions leave a scenario without a response.
    /// </summary>
    private sealed class Drawn
    {
        private const int Scenarios = 6, MostGoods = 2, Shortage = 9;

        private readonly string first, second;
        private readonly int size, mostRoom, mostShort, budget;
        private readonly double[] price, room, cost, worth, bulk, needs, spare;

        public Drawn(int seed, string first, string second)
        {
            var random = new Random(seed);
            double[] Numbers(int count, int least, int most) =>
                [.. Enumerable.Range(0, count).Select(_ => random.Next(10 * least, 10 * most) / 10.0)];
            (this.first, this.second) = (first, second);
            (size, mostRoom) = first == "binary" ? (5, 1) : (3, 2);
            (price, room) = (Numbers(size, 1, 12), Numbers(size, 1, 6));
            (cost, worth, bulk) = (Numbers(3, 1, 8), Numbers(3, 2, 6), Numbers(3, 1, 5));
            (needs, spare) = (Numbers(Scenarios, 3, 16), Numbers(Scenarios, 0, 3));
            mostShort = random.Next(2) == 0 ? 100 : 1;
            budget = random.Next(2, 5);
        }

        public Model Model(string measure, string limit = "sum(x) >= 0")
        {
            var model = ModelText.Read($$$"""
                parameters: {price: {{{List(price)}}}, room: {{{List(room)}}}, cost: {{{List(cost)}}},
                  worth: {{{List(worth)}}}, bulk: {{{List(bulk)}}}}
                variables: {x: {size: {{{size}}}, type: {{{first}}}, lower: 0, upper: {{{mostRoom}}}}}
                scenarios: {count: {{{Scenarios}}}, random: {need: "normal(0, 1)", spare: "normal(0, 1)"}}
                recourse:
                  q:
                    variables:
                      y: {size: 3, type: {{{second}}}, lower: 0, upper: {{{MostGoods}}}}
                      short: {lower: 0, upper: {{{mostShort}}}}
                    minimize: cost @ y + {{{Shortage}}}*short
                    subject_to: [worth @ y + short >= need, bulk @ y <= room @ x + spare]
                minimize: price @ x + {{{measure}}}
                subject_to: [sum(x) <= {{{budget}}}, "{{{limit}}}"]
                """);
            return model with { Scenarios = new TableScenarios(model.Scenarios!.Columns, [needs, spare], Scenarios) };
        }

        public double Enumerate(string measure)
        {
            var risk = ModelText.Read($$$"""
                variables: {x: {}}
                scenarios: {count: {{{Scenarios}}}, random: {q: "normal(0, 1)"}}
                minimize: x + {{{measure}}}
                """);
            var stage = Model(measure);
            double Risk(double[] costs)
            {
                var table = risk with { Scenarios = new TableScenarios(["q"], [costs], Scenarios) };
                return StageFunction.PricingOf(table, [0], new()).Fold(table.Objective).Value;
            }

            double Total(double[] x) =>
                Costs(stage, x) is var costs && costs.All(double.IsFinite) ? Dot(price, x) + Risk(costs) : Infinity;
            return Grid(size, 0, mostRoom).Where(x => x.Sum() <= budget).Min(Total);
        }

        private static double Infinity => double.PositiveInfinity;

        private double[] Costs(Model model, double[] x)
        {
            if (second == "integer")
                return [.. Enumerable.Range(0, Scenarios).Select(s => Grid(3, 0, MostGoods).Min(y => Cost(x, y, s)))];
            var stage = new StageFunction(model, model.SecondStages[0]);
            var outcomes = ScenarioOutcomes.Of(stage, x, ScenarioOutcomes.Chunks(model.Scenarios!).Single(), default);
            return [.. outcomes.Select(one => one.Status == StageStatus.Optimal ? one.Value : Infinity)];
        }

        private double Cost(double[] x, double[] y, int scenario)
        {
            var lacking = Math.Max(needs[scenario] - Dot(worth, y), 0);
            var isFeasible = lacking <= mostShort + 1e-9 && Dot(bulk, y) <= Dot(room, x) + spare[scenario] + 1e-9;
            return isFeasible ? Dot(cost, y) + (Shortage * lacking) : Infinity;
        }
    }
}
