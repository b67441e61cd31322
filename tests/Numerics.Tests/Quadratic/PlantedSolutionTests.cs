using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

/// <summary>The smallest programs go to the dense active-set method, and the others to the sparse factors.</summary>
public sealed class PlantedSolutionTests
{
    public static TheoryData<int, int> Sizes => new() { { 30, 300 }, { 200, 15 }, { 201, 15 }, { 2000, 3 } };

    [Theory]
    [MemberData(nameof(Sizes))]
    public Task The_solution_is_found_in_any_units(int n, int count) => Property.ForSeeds(count, seed =>
    {
        var planted = new PlantedPrograms(seed, n);
        var rescaling = new Rescaling(planted.Program, seed);

        AssertFound(planted, QuadraticSolver.Solve(planted.Program));
        AssertFound(planted, rescaling.Restore(QuadraticSolver.Solve(rescaling.Program)));
    });

    [Theory]
    [MemberData(nameof(Sizes))]
    public Task The_interior_point_method_needs_no_help(int n, int count) => Property.ForSeeds(count, seed =>
    {
        var planted = new PlantedPrograms(seed, n);

        AssertFound(planted, new SparseMaster(planted.Program, default).SolveInterior());
        AssertRefuted(planted.Infeasible(), program => new SparseMaster(program, default).SolveInterior());
    });

    [Theory]
    [MemberData(nameof(Sizes))]
    public Task A_contradiction_is_proved_in_any_units(int n, int count) => Property.ForSeeds(count, seed =>
    {
        var infeasible = new PlantedPrograms(seed, n).Infeasible();
        var rescaling = new Rescaling(infeasible, seed);

        AssertRefuted(infeasible, program => QuadraticSolver.Solve(program));
        AssertRefuted(infeasible, _ => rescaling.Restore(QuadraticSolver.Solve(rescaling.Program)));
    });

    [Theory]
    [InlineData(30, 300)]
    [InlineData(200, 15)]
    [InlineData(201, 15)]
    public Task A_projection_meets_its_rows_though_some_variables_are_a_billion_times_larger(int n, int count) =>
        Property.ForSeeds(count, seed =>
        {
            var program = new PlantedPrograms(seed, n).Program;
            var rescaling = new Rescaling(program, seed, least: -9, most: 0);

            var solution = rescaling.Restore(QuadraticSolver.Solve(rescaling.Projection));

            Assert.Equal(QuadraticStatus.Solved, solution.Status);
            Assert.All(program.Rows, row => AssertMet(row, solution.Step));
        });

    private static void AssertMet(QuadraticRow row, double[] step)
    {
        var rounding = 1e-8 * (row.Slope.Size(step) + row.Slope.Values.Largest());
        Assert.InRange(row.Slope.Dot(step), row.Lower - rounding, row.Upper + rounding);
    }

    private static void AssertFound(PlantedPrograms planted, QuadraticSolution solution)
    {
        var program = planted.Program;
        Assert.Equal(QuadraticStatus.Solved, solution.Status);
        var (stationarity, feasibility, complementarity) = Optimality.Errors(program, solution, interior: true);
        Assert.InRange(stationarity, 0, 1e-9);
        Assert.InRange(feasibility, 0, 1e-9);
        Assert.InRange(complementarity, 0, 1e-9);

        // With a diagonal this slight the objective pins the step only loosely, so it is the values that must agree.
        double Term(double entry, int j) => entry * (program.Cost[j] + program.Diagonal[j] * entry / 2);
        var size = planted.Solution.Select(Term).Sum(Math.Abs);
        Assert.Equal(planted.Solution.Select(Term).Sum(), solution.Step.Select(Term).Sum(), 1e-9 * size);
    }

    private static void AssertRefuted(QuadraticProgram program, Func<QuadraticProgram, QuadraticSolution> solve)
    {
        var solution = solve(program);
        Assert.Equal(QuadraticStatus.Infeasible, solution.Status);
        Assert.True(Optimality.ProvesInfeasibility(program, solution));
    }
}
