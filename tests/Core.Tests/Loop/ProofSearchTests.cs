using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Callers;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Tests.Loop;

public sealed class ProofSearchTests
{
    [Fact]
    public Task Balls_with_a_common_point_are_never_proved_infeasible_from_any_centre() =>
        Property.ForAllAsync(CsCheck.Gen.Int.Uniform, 200, async seed =>
        {
            var random = new Random(seed);
            var n = random.Next(1, 6);
            double Entry() => Math.Pow(10, random.Next(-3, 4)) * (random.NextDouble() - 0.5);
            double[] Draw() => [.. Enumerable.Range(0, n).Select(_ => Entry())];
            var common = Draw();
            var balls = Enumerable.Range(0, n + 2).Select(_ => BallThrough(common, Draw()));
            Assert.False(await IsProvedAsync(Draw(), [.. balls]));
        });

    [Fact]
    public async Task Two_disjoint_discs_are_proved_infeasible_from_between_them() =>
        Assert.True(await IsProvedAsync([1.5, 1e-5], [BallThrough([1, 0], [0, 0]), BallThrough([2, 0], [3, 0])]));

    [Fact]
    public async Task Half_planes_that_meet_only_far_away_are_not()
    {
        static CompositeFunction HalfPlane(double a, double b) => new()
        {
            Smooth = (x, slope) =>
            {
                (slope[0], slope[1]) = (a, b);
                return (a * x[0]) + (b * x[1]) + 1;
            },
        };

        Assert.False(await IsProvedAsync([0, 0], [HalfPlane(1, 0), HalfPlane(-1, 1e-16)]));
    }

    private static CompositeFunction BallThrough(double[] point, double[] centre) => new()
    {
        Smooth = (x, slope) =>
        {
            for (var j = 0; j < centre.Length; j++)
                slope[j] = 2 * (x[j] - centre[j]);
            var radius = ClosedSet.Distance(point, centre);
            return Math.Pow(ClosedSet.Distance(x.ToArray(), centre), 2) - (radius * radius);
        },
    };

    private static async Task<bool> IsProvedAsync(double[] centre, CompositeFunction[] constraints)
    {
        var problem = new CompositeProblem { Start = centre, Objective = new(), Inequalities = constraints };
        var oracle = new CallerOracle(problem with { IsConvex = true });
        var actual = Approximation.Actual(oracle.Shape);
        var state = new BundleState
        {
            Subproblem = new Subproblem(actual, 1e-7, IsLast: true, centre),
            Scaling = new Scaling(Ones(centre.Length), Ones(constraints.Length + 1)),
            Centre = await oracle.EvaluateAsync(centre, actual, default),
        };
        var options = new SolverOptions();
        if (oracle.Shape.Violation(state.Centre) <= options.FeasibilityTolerance)
            return false;

        var inner = new CompositeBundleMethod(oracle, options, state, new Metric(), (_, _) => Task.CompletedTask);
        var found = await new ProofSearch(oracle, inner, options).ForInfeasibilityAsync(default);
        return double.IsPositiveInfinity(found.Bound);
    }

    private static double[] Ones(int count) => SlopeArithmetic.Filled(count, 1);
}
