using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Tests.Bundle;

/// <summary>
/// One variable in [0, 1], with the slope and the curvature that x·log x has at 1e-12. The Newton step is 3e-11 long.
/// </summary>
public sealed class StoppingTestTests
{
    private const double Slope = -27, Curvature = 1e12;

    [Fact]
    public void A_tiny_Newton_step_far_from_any_singularity_shows_stationarity() => Assert.InRange(ResidualAt(0.5), 0, 1e-4);

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1 - 1e-10)]
    public void A_Newton_step_that_is_long_beside_the_distance_to_a_bound_does_not(double centre) =>
        Assert.Equal(1, ResidualAt(centre), 1e-6);

    private static double ResidualAt(double x)
    {
        var shape = new ProblemShape { Start = [x], Region = new([0], [1], []), Rows = [RowKind.Objective], Terms = [] };
        var state = new SolverState
        {
            Stage = new Stage(Approximation.Actual(shape), 1e-7, IsLast: true, shape.Start),
            Scaling = new Scaling([1], [1]),
            Centre = new EvaluatedPoint(shape.Start, [new Tangent(1, SparseVector.Of([Slope]))], new TermCuts([])),
            Penalty = PenaltySteering.First,
            Metric = new Metric([Curvature]) { Source = MetricSource.Measured },
            Proximity = new ProximityControl { Value = ProximityControl.Largest },
        };
        var model = new ThreeLayerModel(shape).Around(state.Centre, state.Merit(), []);
        var trial = MasterProblem.Solve(model, state.Merit(), state.Metric, state.Proximity.Value);
        return new StoppingTest(shape, new SolverOptions(), state).Stationarity(trial);
    }
}
