using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class StageInvarianceTests
{
    // The last three are smooth stages that are unbounded along a valley, far out in which every slope seems to vanish.
    private static readonly int[] Seeds = [.. Enumerable.Range(0, 40), 75, 86, 540];

    private static readonly double[][] Points = [[1.1, 0.7], [0.2, 2.9], [3.3, 0.1], [1.1001, 0.7001]];

    // Linear stages within one order of 1 are mostly solved as they are written, and those beyond in fitted units.
    [Theory]
    [InlineData("Linear", 1)]
    [InlineData("Linear", 4)]
    [InlineData("Linear", 9)]
    [InlineData("Quadratic", 9)]
    [InlineData("Smooth", 9)]
    public void Units_order_and_unused_variables_change_no_status_value_or_slope(string kind, int orders)
    {
        HashSet<StageStatus> seen = [];
        ForEachSeed(seed =>
        {
            var stage = new RandomStage(seed, Enum.Parse<StageKind>(kind), hasXInCoefficients: seed % 2 == 1);
            var expected = Evaluate(stage.Write(orders: 0).Model);
            var (model, factor) = stage.Write(orders);

            var actual = Evaluate(model);

            foreach (var (plain, scaled) in expected.SelectMany(at => at.Cuts).Zip(actual.SelectMany(at => at.Cuts)))
            {
                seen.Add(plain.Status);
                Assert.Equal(plain.Status, scaled.Status);
                Assert.NotEqual(StageStatus.Undefined, plain.Status);
                if (plain.Status != StageStatus.Optimal)
                    continue;
                var tolerance = 1e-9 * (1 + Math.Abs(plain.Value) + plain.Slope.Sum(Math.Abs));
                Assert.Equal(plain.Value, scaled.Value / factor, tolerance);
                foreach (var (plainSlope, scaledSlope) in plain.Slope.Zip(scaled.Slope))
                    Assert.Equal(plainSlope, scaledSlope / factor, tolerance);
            }
        });

        Assert.Equal([StageStatus.Optimal, StageStatus.Infeasible, StageStatus.Unbounded], seen.Order());
    }

    [Theory]
    [InlineData("Linear")]
    [InlineData("Quadratic")]
    [InlineData("Smooth")]
    public void No_cut_lies_above_a_value_or_removes_a_feasible_point(string kind) => ForEachSeed(seed =>
    {
        var stage = new RandomStage(seed, Enum.Parse<StageKind>(kind), hasXInCoefficients: false);
        var (model, factor) = stage.Write(orders: 9);

        var evaluations = Evaluate(model);

        foreach (var (from, to) in evaluations.SelectMany(from => evaluations.Select(to => (from, to))))
        {
            double Change(double[] slope) => slope.Select((entry, j) => entry * (to.Point[j] - from.Point[j])).Sum();
            foreach (var (cut, there) in from.Cuts.Zip(to.Cuts))
            {
                var tolerance = 1e-10 * (factor + Math.Abs(cut.Value) + Math.Abs(there.Value));
                if (cut.Status == StageStatus.Optimal && there.Status == StageStatus.Optimal)
                    Assert.InRange(cut.Value + Change(cut.Slope), double.MinValue, there.Value + tolerance);
            }

            foreach (var cut in from.FeasibilityCuts.Where(cut => cut.Value + Change(cut.Slope) > 0))
                Assert.Equal(StageStatus.Infeasible, to.Cuts[cut.Scenario].Status);
        }
    });

    private static void ForEachSeed(Action<int> check)
    {
        List<string> failures = [];
        foreach (var seed in Seeds)
        {
            if (Record.Exception(() => check(seed)) is { } failure)
                failures.Add($"seed {seed}: {failure.Message.ReplaceLineEndings(" ")}");
        }

        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    /// <summary>One evaluator visits all the points, so that all but the first solve begin warm.</summary>
    private static Evaluation[] Evaluate(Model model)
    {
        var function = new StageFunction(model, model.SecondStages[0]);
        var range = new ScenarioRange(0, RandomStage.Scenarios);
        var first = function.Source.Columns.Count;
        var chunk = new Chunk(0, range.Count, first + 1 + function.Variables.Length);
        function.Source.Fill(range, chunk.Data, chunk.Stride);
        using var evaluator = new StageEvaluator(function, range);
        return Array.ConvertAll(Points, point =>
        {
            var feasibilityCuts = evaluator.Evaluate(new Probe(point, point), Fidelity.Exact, [chunk], first, default);
            double[] Slope(int s) => [.. function.Variables.Select((_, k) => chunk.Column(first + 1 + k)[s])];
            ScenarioCut CutOf(StageOutcome outcome, int s) => new(outcome.Status, chunk.Column(first)[s], Slope(s));
            return new Evaluation(point, [.. evaluator.Solve(point, chunk, default).Select(CutOf)], feasibilityCuts);
        });
    }

    private sealed record ScenarioCut(StageStatus Status, double Value, double[] Slope);

    private sealed record Evaluation(double[] Point, ScenarioCut[] Cuts, IReadOnlyList<FeasibilityCut> FeasibilityCuts);
}
