namespace CompositeOpt.Core.Tests.Callers;

public sealed class CompositeSolverTests
{
    /// <summary>Minimise |x| + 2|y − 1| on the circle of radius 2, where the minimum is at (√3, 1).</summary>
    private static CompositeProblem OnCircle(MappingOracle? spy = null) => new()
    {
        Start = [1.9, 0.2],
        Objective = new CompositeFunction
        {
            Terms =
            [
                new Composition(SumOfSizes, (x, values, jacobian) =>
                {
                    spy?.Invoke(x, values, jacobian);
                    (values[0], values[1], jacobian[0], jacobian[3]) = (x[0], 2 * (x[1] - 1), 1, 2);
                }, Components: 2),
            ],
        },
        Equalities = [(x, gradient) => SquaredNorm(x, gradient) - 4],
    };

    [Fact]
    public async Task A_nonsmooth_objective_is_minimised_on_a_nonconvex_set()
    {
        var solution = await CompositeSolver.SolveAsync(OnCircle());
        Assert.Equal(SolveStatus.Stationary, solution.Status);
        Assert.Equal(Math.Sqrt(3), solution.Objective, 1e-6);
        Assert.Equal(1, solution.Point[1], 1e-6);
        Assert.InRange(solution.Stationarity, 0, 1e-3);
    }

    [Fact]
    public async Task The_same_problem_within_a_smaller_box_is_locally_infeasible()
    {
        var solution = await CompositeSolver.SolveAsync(OnCircle() with { Lower = [-1, -1], Upper = [1, 1] });
        Assert.Equal(SolveStatus.LocallyInfeasible, solution.Status);
        Assert.Equal(2, solution.Violation, 1e-9);
    }

    [Fact]
    public async Task A_null_step_does_not_evaluate_F()
    {
        var (calls, seen) = (0, new List<(StepKind Step, int Calls)>());
        var problem = OnCircle((_, _, _) => calls++) with { Start = [5, 0.9], Equalities = [] };
        var progress = new Immediately(iteration => seen.Add((iteration.Step, calls)));
        await CompositeSolver.SolveAsync(problem, progress: progress);
        Assert.Contains(seen.Skip(1), entry => entry.Step == StepKind.Null);
        Assert.All(seen.Zip(seen.Skip(1)), pair =>
            Assert.Equal(pair.Second.Step == StepKind.Null, pair.Second.Calls == pair.First.Calls));
    }

    [Fact]
    public async Task A_convex_problem_gets_a_bound_and_its_infeasible_twin_a_proof()
    {
        var problem = OnCircle() with
        {
            Equalities = [],
            Lower = [-3, -3],
            Upper = [3, 3],
            LinearConstraints = [new LinearConstraint([1, 0], 0.6, double.PositiveInfinity)],
            Inequalities = [new CompositeFunction { Smooth = (x, gradient) => SquaredNorm(x, gradient) - 1 }],
            IsConvex = true,
        };
        var solution = await CompositeSolver.SolveAsync(problem);
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Assert.InRange(solution.LowerBound!.Value, 1 - 2e-6, 1 + 1e-12);
        var twin = await CompositeSolver.SolveAsync(problem with { Lower = [-3, 0.9] });
        Assert.Equal(SolveStatus.Infeasible, twin.Status);
    }

    [Fact]
    public async Task The_iteration_limit_ends_a_solve_with_its_reason()
    {
        var solution = await CompositeSolver.SolveAsync(OnCircle(), new SolverOptions { IterationLimit = 1 });
        Assert.Equal(SolveStatus.Limit, solution.Status);
        Assert.Contains("limit of 1 iterations", solution.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_malformed_problem_is_refused_by_the_name_of_its_fault()
    {
        static async Task<string> CauseAsync(CompositeProblem problem, SolverOptions? options = null) =>
            (await Assert.ThrowsAsync<InputException>(() => CompositeSolver.SolveAsync(problem, options))).Cause;

        Assert.Equal("Lower has 1 entries, and Start has 2", await CauseAsync(OnCircle() with { Lower = [0] }));
        Assert.Equal(
            "no number lies between Lower[1] and Upper[1]",
            await CauseAsync(OnCircle() with { Lower = [0, 2], Upper = [1, 1] }));
        Assert.StartsWith("the smooth part of Equalities[0]",
            await CauseAsync(OnCircle() with { Equalities = [(_, _) => double.NaN] }), StringComparison.Ordinal);
        Assert.StartsWith(
            "the tolerance must", await CauseAsync(OnCircle(), new() { Tolerance = 0 }), StringComparison.Ordinal);
    }

    private static double SumOfSizes(ReadOnlySpan<double> z, Span<double> subgradient)
    {
        (subgradient[0], subgradient[1]) = (Math.Sign(z[0]), Math.Sign(z[1]));
        return Math.Abs(z[0]) + Math.Abs(z[1]);
    }

    private static double SquaredNorm(ReadOnlySpan<double> x, Span<double> gradient)
    {
        (gradient[0], gradient[1]) = (2 * x[0], 2 * x[1]);
        return (x[0] * x[0]) + (x[1] * x[1]);
    }

    private sealed class Immediately(Action<Iteration> report) : IProgress<Iteration>
    {
        public void Report(Iteration value) => report(value);
    }
}
