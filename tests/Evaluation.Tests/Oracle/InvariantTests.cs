using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CsCheck;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>What the paper's proofs rest on, checked after every step of real runs.</summary>
public sealed class InvariantTests
{
    public static TheoryData<string, LowerModel, BundlePolicy> Runs()
    {
        var runs = new TheoryData<string, LowerModel, BundlePolicy>();
        foreach (var name in Models.All.Keys)
        {
            foreach (var model in Enum.GetValues<LowerModel>())
            {
                foreach (var bundle in Enum.GetValues<BundlePolicy>())
                    runs.Add(name, model, bundle);
            }
        }

        return runs;
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task Each_step_keeps_the_conditions_of_Algorithm_2(
        string name, LowerModel lowerModel, BundlePolicy bundle)
    {
        using Bench bench = new(Models.All[name]), second = new(Models.All[name]);
        var oracle = await second.OracleAsync();
        var proximity = 0.0;
        List<StepKind> steps = [];
        var hooks = new SolveHooks
        {
            OnIteration = iteration => proximity = iteration.Proximity,
            OnStep = (trial, step, state) =>
            {
                steps.Add(step);
                return new StepCheck(oracle, lowerModel, trial, state).AssertAsync(step, proximity);
            },
        };
        var options = new SolverOptions { LowerModel = lowerModel, Bundle = bundle, IterationLimit = 60 };
        await bench.SolveAsync(options, hooks);
        Assert.Contains(StepKind.Serious, steps);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task No_lower_model_or_bundle_calls_another_value_solved(
        string name, LowerModel lowerModel, BundlePolicy bundle)
    {
        var expected = await Bench.SolveAsync(Models.All[name]);
        var found = await Bench.SolveAsync(
            Models.All[name], new SolverOptions { LowerModel = lowerModel, Bundle = bundle, IterationLimit = 1500 });

        // Three cuts converge too slowly to be sure of six digits within the limit.
        if (bundle != BundlePolicy.Economical)
            Assert.True(found.Status is SolveStatus.Optimal or SolveStatus.Stationary, found.Message);
        if (found.Status != SolveStatus.Limit)
            Assert.Equal(1, found.Objective / expected.Objective, 1e-5);
        else
            Assert.Equal(1, found.Objective / expected.Objective, 2e-2);
    }

    private sealed class StepCheck(ICompositeOracle oracle, LowerModel kind, Trial trial, BundleState state)
    {
        private readonly ProblemShape shape = oracle.Shape;
        private readonly ILowerModel lower = kind == LowerModel.CuttingPlane
            ? new CuttingPlaneModel(oracle.Shape)
            : new ThreeLayerModel(oracle.Shape);
        private readonly double slack = 1e-9 * trial.Merit.Scaling.Rows[0] * trial.Merit.Penalty;

        public async Task AssertAsync(StepKind step, double proximity)
        {
            var before = trial.Merit.Value(trial.Model.Shape, trial.Model.RowValues);
            var now = trial.Merit.Value(shape, shape.RowValues(state.Centre));
            var proximalTerm = trial.Step.Dot(trial.Step) / (2 * proximity);
            AtMost(proximalTerm * trial.Merit.Scaling.Rows[0], trial.PredictedDecrease);
            var required = DescentTests.DescentShare / 2 * trial.PredictedDecrease * (1 - 1e-6);
            if (step == StepKind.Serious)
                Assert.InRange(before - now, required, double.MaxValue);
            else
                Assert.Equal(trial.Probe.Centre, state.Centre.Point);

            var centre = state.Centre.Point;
            var workingSet = kind == LowerModel.WorkingSet && step == StepKind.Null;
            var atTrial = step == StepKind.Serious
                ? null
                : await oracle.EvaluateLinearisedAsync(trial.Probe, state.Approximation, workingSet, default);
            var moves = Gen.Select(Property.Between(-1, 1).Array[centre.Length], Property.OneOf(0, 1e-3, 0.3));
            await Property.ForAllAsync(moves, 4, async drawn =>
            {
                double[] d = [.. drawn.Item1.Select(entry => entry * drawn.Item2)];
                var probe = new Probe(centre, [.. centre.Zip(d, (x, move) => x + move)]);
                var h = await oracle.EvaluateLinearisedAsync(probe, state.Approximation, false, default);
                AtMost(Model(d), Composed(h, d));
                AtMost(CentresLinearisation(d), Model(d));
                if (atTrial is null || !atTrial.IsFinite())
                    return;

                // The cut at the trial point is left out only if the model already reaches h there.
                var toTrial = trial.Probe.Displacement();
                AtMost(Composed(atTrial, toTrial), Model(toTrial));
                AtMost(AggregateLinearisation(d), Model(d));
            });
        }

        private void AtMost(double value, double limit) => Assert.InRange(value, double.MinValue, limit + slack);

        private double Model(double[] d)
        {
            var model = lower.Around(state.Centre, trial.Merit, state.Bundle.Cuts);
            return trial.Merit.Value(model.Shape, model.RowsAt(d));
        }

        /// <summary>The merit at x̂ + d, given the terms there.</summary>
        private double Composed(TermCuts cuts, double[] d)
        {
            double Smooth(int row) => state.Centre.Smooth[row].Value + state.Centre.Smooth[row].Gradient.Dot(d);
            return trial.Merit.Value(shape, shape.RowValues(Smooth, cuts.Values(shape.Terms.Length)));
        }

        private double CentresLinearisation(double[] d)
        {
            var centre = state.Centre;
            var rows = shape.RowValues(centre);
            var changes = shape.RowValues(row => centre.Smooth[row].Gradient.Dot(d),
                [.. centre.Terms.Highest(shape.Terms.Length).Select(cut => cut.Slope.Dot(d))]);
            return trial.Merit.Value(shape, rows)
                + changes.Select((change, row) => trial.Merit.Slope(shape, row, rows[row]) * change).Sum();
        }

        private double AggregateLinearisation(double[] d) =>
            trial.Model.Smooth.Select((row, j) => trial.Multipliers.Rows[j] * (row.Value + row.Gradient.Dot(d))).Sum()
            + trial.Model.Cuts.Select((cut, k) => trial.Multipliers.Cuts[k] * (cut.Level + cut.Slope.Dot(d))).Sum();
    }
}
