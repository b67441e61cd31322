using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Sets;

namespace CompositeOpt.Core.Tests.Dc;

public sealed class CompositeDcMethodTests
{
    private static readonly ClosedSet Circle = new Shell([1, 0], 2, 2), Axes = new Complementarity();

    [Fact]
    public async Task Algorithms_3_and_4_take_the_same_steps_on_a_distance_problem()
    {
        var problem = new CompositeProblem { Start = [4, 3], Objective = new() { Smooth = Square(2, 2.5) } };
        var byProjections = await StepsAsync(problem with { Sets = [new(Circle, 3), new(Axes, 1)] });

        // (ρ/2)·dist² is (ρ/2)‖x‖² less a convex function. The first part is smooth, and goes with f0.
        ScalarOracle smooth = (x, gradient) =>
        {
            var value = Square(2, 2.5)(x, gradient);
            (gradient[0], gradient[1]) = (gradient[0] + 4 * x[0], gradient[1] + 4 * x[1]);
            return value + 2 * (x[0] * x[0] + x[1] * x[1]);
        };
        DcFunction[] concave = [new((_, _) => 0, SecondPart(Circle, 3)), new((_, _) => 0, SecondPart(Axes, 1))];
        var difference = new CompositeFunction { Smooth = smooth, DcTerms = [new(concave)] };
        var byDifferences = await StepsAsync(problem with { Objective = difference });

        Assert.InRange(byProjections.Count, 5, 100);
        foreach (var (fourth, third) in byProjections.Zip(byDifferences).Take(5))
        {
            Assert.Equal(fourth.To[0], third.To[0], 1e-5);
            Assert.Equal(fourth.To[1], third.To[1], 1e-5);
            Assert.Equal(fourth.LinearisationError, third.LinearisationError, 1e-5);
        }

        // Without a region the master problem has a formula: the weighted mean of the target and the two projections.
        var (onCircle, onAxes) = (Circle.Project([4, 3]), Axes.Project([4, 3]));
        Assert.Equal((2 * 2 + 3 * onCircle[0] + onAxes[0]) / 6, byProjections[0].To[0], 1e-3);
    }

    [Fact]
    public async Task One_component_may_have_an_outer_function_that_is_not_monotone()
    {
        ScalarOracle distanceFromThree = (z, slope) => (z[0] - 3) * (slope[0] = Math.Sign(z[0] - 3));
        var term = new DcComposition(
            [new DcFunction(Square(0), (x, slope) => x[0] * (slope[0] = 2 * Math.Sign(x[0])))], distanceFromThree);
        var solution = await CompositeSolver.SolveAsync(
            new CompositeProblem { Start = [1.5], Objective = new() { DcTerms = [term] } });
        Assert.Equal(SolveStatus.Stationary, solution.Status);
        Assert.Equal(3, solution.Point[0], 1e-6);
    }

    [Fact]
    public async Task A_second_part_that_is_not_convex_is_reported()
    {
        var term = new DcComposition([new DcFunction(Square(0), (x, slope) =>
        {
            slope[0] = -x[0];
            return -x[0] * x[0] / 2;
        })]);
        var error = await Assert.ThrowsAsync<InputException>(() =>
            CompositeSolver.SolveAsync(new CompositeProblem { Start = [2], Objective = new() { DcTerms = [term] } }));
        Assert.Contains(
            "the second part of component 0 of DcTerms[0] of Objective is declared convex, but is not", error.Message);
    }

    [Fact]
    public async Task A_callers_own_hard_set_holds_the_answer()
    {
        var solution = await CompositeSolver.SolveAsync(new CompositeProblem
        {
            Start = [0, 0],
            Objective = new() { Smooth = Square(2.7, 0.4) },
            Sets = [new SetMembership(new WholeNumbers(), Variables: [0])],
        });
        Assert.Equal(SolveStatus.Stationary, solution.Status);
        Assert.Equal(3, solution.Point[0]);
        Assert.Equal(0.09, solution.Objective, 1e-7);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-8)]
    public async Task A_callers_own_hard_set_is_solved_to_the_tolerance_in_any_unit_of_the_objective(double unit)
    {
        // With x whole, the least of (x − 2.7)² + 100(y − x)² is at (3, 3). Projecting x too early leaves y behind.
        ScalarOracle coupled = (x, gradient) =>
        {
            var (miss, lag) = (x[0] - 2.7, x[1] - x[0]);
            (gradient[0], gradient[1]) = (unit * (2 * miss - 200 * lag), unit * 200 * lag);
            return unit * (miss * miss + 100 * lag * lag);
        };
        var solution = await CompositeSolver.SolveAsync(new CompositeProblem
        {
            Start = [2.6, 2.6],
            Objective = new() { Smooth = coupled },
            Sets = [new SetMembership(new WholeNumbers(), Variables: [0])],
        });
        Assert.Equal(SolveStatus.Stationary, solution.Status);
        Assert.Equal(1, solution.Objective / (0.09 * unit), 1e-6);
    }

    [Fact]
    public async Task A_callers_sequence_of_smoothings_closes_in_on_a_kink()
    {
        static CompositeProblem Smoothed(double width) => new()
        {
            Start = [5],
            Objective = new()
            {
                Smooth = (x, slope) =>
                {
                    var length = double.Hypot(x[0] - 1, width);
                    slope[0] = (x[0] - 1) / length + 0.6;
                    return length + 0.6 * x[0];
                },
            },
        };

        double[] widths = [1, 0.1, 0.01, 0.001];
        var solutions = await CompositeSolver.SolveSequenceAsync([.. widths.Select(Smoothed)]);
        Assert.All(
            solutions.Zip(widths),
            pair => Assert.Equal(0.6 + 0.8 * pair.Second, pair.First.Objective, 1e-3 * pair.Second));
    }

    private static async Task<List<DcStep>> StepsAsync(CompositeProblem problem)
    {
        List<DcStep> steps = [];
        await CompositeSolver.RunAsync(
            problem, new SolverOptions { Tolerance = 1e-12 }, new SolveHooks { OnDcStep = steps.Add }, default);
        return steps;
    }

    private static ScalarOracle Square(params double[] centre) => (x, gradient) =>
    {
        for (var j = 0; j < centre.Length; j++)
            gradient[j] = 2 * (x[j] - centre[j]);
        return Math.Pow(ClosedSet.Distance(x.ToArray(), centre), 2);
    };

    /// <summary>(ρ/2)(‖x‖² − dist²(x, K)) = (ρ/2)(2x·p − ‖p‖²), with p the projection of x.</summary>
    private static ScalarOracle SecondPart(ClosedSet set, double penalty) => (x, slope) =>
    {
        var p = set.Project(x.ToArray());
        (slope[0], slope[1]) = (penalty * p[0], penalty * p[1]);
        return penalty * (p[0] * (x[0] - p[0] / 2) + p[1] * (x[1] - p[1] / 2));
    };

    private sealed class WholeNumbers : ClosedSet
    {
        public override double[] Project(double[] point) => Array.ConvertAll(point, Math.Round);
    }
}
