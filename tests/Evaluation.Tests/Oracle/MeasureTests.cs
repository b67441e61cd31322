using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CsCheck;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>Each measure, as blocks compute it, against its definition or its dual formula.</summary>
public sealed class MeasureTests
{
    private static readonly Gen<int> Counts = Property.OneOf(1, 2, 7, 60, 900, 5000, 21_000);

    private static readonly Gen<Table> Tables =
        Gen.Select(Gen.Int.Uniform, Counts, Gen.Int[0, 4], Gen.Bool, Property.OneOf(1, 37, 4096))
            .Select((seed, count, kind, weighted, block) =>
                new Table(seed, count, kind, weighted, count > 100 ? Math.Max(block, 700) : block));

    private static readonly Gen<double> Levels =
        Gen.OneOf(Property.Between(0, 1), Property.OneOf(0, 0.5, 0.95, 0.999, 1 - 1e-9));

    private static readonly Gen<double> Radii =
        Gen.OneOf(Property.Between(0.001, 1.2), Property.OneOf(0, 1.0, 6, 1e5));

    [Fact]
    public Task Mean_total_variance_and_worst_are_their_sums() => Property.ForAllAsync(Tables, 40, async table =>
    {
        var mean = table.Expect(v => v);
        var variance = table.Expect(v => (v - mean) * (v - mean));
        Property.AssertClose(mean, await table.ValueAsync(Operations.Mean), 1e-12);
        Property.AssertClose(table.Values.Sum(), await table.ValueAsync(Operations.Total), 1e-10);
        Property.AssertClose(variance, await table.ValueAsync(Operations.Variance), 1e-12);
        Property.AssertClose(Math.Sqrt(variance), await table.ValueAsync(Operations.Std), 1e-12);
        Property.AssertClose(table.Values.Max(), await table.ValueAsync(Operations.Worst), 1e-14);
    });

    [Fact]
    public Task Cvar_is_the_mean_of_the_tail_with_the_boundary_scenario_split() =>
        Property.ForAllAsync(Gen.Select(Tables, Levels), 200, async drawn =>
        {
            var (table, level) = drawn;
            var tailMean = table.TailSum(1 - level) / (1 - level);
            Property.AssertClose(tailMean, await table.ValueAsync(Operations.Cvar, level), 1e-10);
        });

    [Fact]
    public Task The_entropic_risk_is_its_formula_without_overflow() =>
        Property.ForAllAsync(Gen.Select(Tables, Property.OneOf(-1e4, -0.7, 0.01, 2, 1e4)), 80, async drawn =>
        {
            var (table, theta) = drawn;
            var shift = theta > 0 ? table.Values.Max() : table.Values.Min();
            var risk = shift + (Math.Log(table.Expect(v => Math.Exp(theta * (v - shift)))) / theta);

            // With a negative θ it is the worth of a gain, and cannot be minimised.
            var sign = Math.Sign(theta);
            Node Cost(Graph g) => sign * g.Apply(Operations.Entropic, Table.Outcome(g), g.Constant(theta));
            Property.AssertClose(sign * risk, await table.ValueAsync(Cost), 1e-10);
        });

    [Fact]
    public Task A_slight_aversion_adds_half_of_it_times_the_variance() =>
        Property.ForAllAsync(Gen.Select(Tables, Property.OneOf(0, 1e-14, 1e-9, 5e-7, 1e-5)), 60, async drawn =>
        {
            var (table, theta) = drawn;
            var mean = table.Expect(v => v);
            var risk = mean + (theta / 2 * table.Expect(v => (v - mean) * (v - mean)));
            Assert.Equal(risk, await table.ValueAsync(Operations.Entropic, theta), 1e-8);
        });

    [Fact]
    public Task The_mean_semideviation_is_its_formula() =>
        Property.ForAllAsync(Gen.Select(Tables, Property.OneOf(0, 0.3, 1)), 40, async drawn =>
        {
            var (table, c) = drawn;
            var mean = table.Expect(v => v);
            var risk = mean + (c * table.Expect(v => Math.Max(v - mean, 0)));
            Property.AssertClose(risk, await table.ValueAsync(Operations.MeanSemideviation, c), 1e-12);
        });

    [Fact]
    public Task The_total_variation_ball_moves_the_best_probability_to_the_worst_scenario() =>
        ForEachBallAsync(Operations.DroTv, (table, r) =>
            (Math.Min(r, 1) * table.Values.Max()) + table.TailSum(Math.Max(1 - r, 0)));

    [Fact]
    public Task The_Kullback_Leibler_ball_has_the_value_of_its_dual() =>
        ForEachBallAsync(Operations.DroKl, (table, r) =>
        {
            var top = table.Values.Max();
            double Dual(double scale) => top + (scale * (r + Math.Log(table.Expect(v => Math.Exp((v - top) / scale)))));
            return r == 0 ? table.Expect(v => v) : Minimum(0, 1e3, Dual);
        });

    [Fact]
    public Task The_chi_square_ball_has_the_value_of_its_dual() => ForEachBallAsync(Operations.DroChi2, (table, r) =>
        r == 0 ? table.Expect(v => v) : Minimum(-1e3, table.Values.Max(), level =>
            level + Math.Sqrt((1 + r) * table.Expect(v => Math.Pow(Math.Max(v - level, 0), 2)))));

    [Fact]
    public Task The_Wasserstein_ball_has_the_value_of_its_dual()
    {
        var small = Tables.Where(table => table.Count < 100);
        return Property.ForAllAsync(Gen.Select(small, Property.Between(0.01, 2)), 30, async drawn =>
        {
            // The ground distance is that between the squares of the outcomes.
            var (table, r) = drawn;
            var dual = Minimum(0, 1e6, price =>
                (price * r) + table.Expect(v => table.Values.Max(w => w - (price * Math.Abs((v * v) - (w * w))))));
            Node Ball(Graph g) =>
                g.Apply(Operations.DroWasserstein, Table.Outcome(g), g.Constant(r), g.Column(0) * g.Column(0));
            Property.AssertClose(dual, await table.ValueAsync(Ball), 1e-8);
        });
    }

    [Fact]
    public Task The_failure_probabilities_in_a_result_are_those_of_their_definitions() =>
        Property.ForAllAsync(Gen.Select(Tables, Property.Between(0, 3)), 80, async drawn =>
        {
            var (table, margin) = drawn;
            var graph = new Graph();
            var failure = -margin + Table.Outcome(graph);
            var origin = new Origin("limit", null);
            var limit = new Constraint(failure, Relation.BufferedProbabilityAtMost, graph.Constant(0.02), origin);
            using var bench = new Bench(table.ModelOf(graph.Constant(0)) with { Constraints = [limit] }, table.Block);
            var found = (await bench.SolveAsync()).Constraints[0];
            Property.AssertClose(table.Expect(v => v > margin ? 1 : 0), found.FailureProbability!.Value, 1e-12);
            var buffered = Minimum(0, 1e6, a => table.Expect(v => Math.Max((a * (v - margin)) + 1, 0)));
            Property.AssertClose(buffered, found.Value, 1e-8);
            Property.AssertClose(Math.Max((table.TailSum(0.02) / 0.02) - margin, 0), found.Violation, 1e-10);
        });

    private static Task ForEachBallAsync(Operation ball, Func<Table, double, double> reference) =>
        Property.ForAllAsync(Gen.Select(Tables.Where(table => table.Count <= 5000), Radii), 80, async drawn =>
        {
            var (table, radius) = drawn;
            Property.AssertClose(reference(table, radius), await table.ValueAsync(ball, radius), 1e-8);
        });

    /// <summary>Golden-section search for the least value of a convex function.</summary>
    private static double Minimum(double lower, double upper, Func<double, double> convex)
    {
        for (var round = 0; round < 90; round++)
        {
            var (a, b) = (lower + (0.382 * (upper - lower)), lower + (0.618 * (upper - lower)));
            (lower, upper) = convex(a) <= convex(b) ? (lower, b) : (a, upper);
        }

        return convex((lower + upper) / 2);
    }

    /// <summary>Outcomes that are spread out, heavily tied, sorted either way, or all the same.</summary>
    private sealed record Table(int Seed, int Count, int Kind, bool Weighted, int Block)
    {
        internal double[] Values { get; } = Draw(new Random(Seed), Count, Kind);

        private double[] Probabilities { get; } = Weigh(new Random(~Seed), Count, Weighted);

        public static Node Outcome(Graph graph) => graph.Column(0) * graph.Variable(0);

        public double Expect(Func<double, double> of) => Values.Select((v, i) => Probabilities[i] * of(v)).Sum();

        public double TailSum(double mass)
        {
            double sum = 0;
            foreach (var i in Enumerable.Range(0, Count).OrderByDescending(i => Values[i]))
            {
                sum += Math.Min(mass, Probabilities[i]) * Values[i];
                mass = Math.Max(mass - Probabilities[i], 0);
            }

            return sum;
        }

        public Model ModelOf(Node objective) => new()
        {
            Variables = [new Variable("x", false, [1], [1], [1])],
            Objective = objective,
            Scenarios = new TableScenarios(["v"], [Values], Count, Weighted ? Probabilities : null),
        };

        public Task<double> ValueAsync(Operation measure, params double[] constants) =>
            ValueAsync(graph => graph.Apply(measure, [Outcome(graph), .. constants.Select(graph.Constant)]));

        public async Task<double> ValueAsync(Func<Graph, Node> objective)
        {
            using var bench = new Bench(ModelOf(objective(new Graph())), Block);
            return (await (await bench.OracleAsync()).RowsAtAsync(1))[0];
        }

        private static double[] Draw(Random random, int count, int kind)
        {
            var values = Enumerable.Range(0, count).Select(_ => -Math.Log(1 - random.NextDouble()) - 1).ToArray();
            return kind switch
            {
                0 => values,
                1 => [.. values.Select(Math.Floor)],
                2 => [.. values.Order()],
                3 => [.. values.OrderDescending()],
                _ => [.. values.Select(_ => 0.3)]
            };
        }

        private static double[] Weigh(Random random, int count, bool weighted)
        {
            double Weight() => weighted ? Math.Exp(6 * random.NextDouble()) : 1;
            var weights = Enumerable.Range(0, count).Select(_ => Weight()).ToArray();
            var total = weights.Sum();
            return [.. weights.Select(weight => weight / total)];
        }
    }
}
