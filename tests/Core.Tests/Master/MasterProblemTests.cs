using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Tests.Master;

public sealed class MasterProblemTests
{
    [Theory]
    [InlineData(0.5, true)]
    [InlineData(2, false)]
    public void A_master_that_cannot_be_solved_gives_no_trial_rather_than_a_step_of_0(double least, bool isSolved)
    {
        var row = new LinearRow(SparseVector.Of([1]), least, double.PositiveInfinity, "");
        var region = new Polyhedron([0], [1], [row]);
        var shape = new ProblemShape { Start = [0], Region = region, Rows = [RowKind.Objective], Terms = [] };
        var model = new LocalModel(shape, [0], [new Tangent(0, SparseVector.Of([1]))], [], []);
        var merit = new Merit(new Scaling([1], [1]), Penalty: 1);
        var trial = new MasterProblem(model, merit, default).Solve(new Metric(), 1);
        Assert.Equal(isSolved ? 0.5 : null, trial?.Probe.Point[0]);
    }

    [Fact]
    public void A_block_that_bends_down_leaves_the_curvature_of_the_others_as_it_is()
    {
        var hessian = SymmetricColumns.Of([0, 0, 1e6, 0, 3, 0, 1e6, 0, 0], 3);
        var convex = Convexification.Of(hessian, new bool[3], [], default).ToDense();
        Assert.Equal(3, convex[4], 1e-12);
        Assert.InRange((convex[0] * convex[8]) - (convex[2] * convex[6]), -1e-3, double.MaxValue);
        Assert.InRange(convex[0], 1e5, 1e7);
    }
}
