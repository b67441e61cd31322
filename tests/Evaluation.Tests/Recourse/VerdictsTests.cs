using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class VerdictsTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData("wrong duals")]
    [InlineData("wrong point")]
    [InlineData("infeasible")]
    [InlineData("unbounded")]
    public void A_false_answer_is_never_passed_on(string fault)
    {
        var program = Supply(row: 1, cost: 1);
        var faulty = new Faulty(program, fault);

        var alone = Verdicts.Reach([faulty], program, null, default);
        var (status, solution) = Verdicts.Reach([faulty, new HighsSolver()], program, null, default);

        Assert.Equal(StageStatus.Undefined, alone.Status);
        Assert.Equal((StageStatus.Optimal, 10, 3), (status, solution.Objective, solution.Duals[0]));
    }

    [Theory]
    [InlineData(1, 1e-14)]
    [InlineData(1e16, 1)]
    [InlineData(1e-4, 1e21)]
    public void A_program_beyond_the_solvers_tolerances_is_solved_in_other_units(double row, double cost)
    {
        var (status, solution) = Verdicts.Reach(Supply(row, cost), null, default);

        Assert.Equal(StageStatus.Optimal, status);
        Assert.Equal(10, solution.Objective / cost, 1e-12);
        Assert.Equal(3, solution.Duals[0] * row / cost, 1e-12);
    }

    /// <summary>Minimise y + 3z with y + z ≥ 6 and y ≤ 4, with the row and the cost multiplied by factors.</summary>
    private static LinearProgram Supply(double row, double cost)
    {
        var matrix = SparseMatrix.Of(1, 2, [(0, 0, row), (0, 1, row)]);
        return new([cost, 3 * cost], [0, 0], [4, Infinity], matrix, [6 * row], [Infinity]);
    }

    /// <summary>
    /// Gives false evidence of one program, and backs it up in the programs that are derived from that.
    /// </summary>
    private sealed class Faulty(LinearProgram target, string fault) : ILinearSolver
    {
        public LinearSolution Solve(LinearProgram program, Basis? start, CancellationToken cancellation)
        {
            var right = new HighsSolver().Solve(program, start, cancellation);
            var isElastic = program.Cost.Length > target.Cost.Length;
            var isRecession = program.Upper[1] == 1;
            return fault switch
            {
                "wrong duals" => right with { Duals = [1] },
                "wrong point" => right with { Point = [0, 6] },
                "infeasible" when isElastic => right with { Objective = 2, Duals = [1] },
                "unbounded" when isElastic => right,
                "unbounded" when isRecession => right with { Objective = -3, Point = [0, -1] },
                _ => LinearSolution.Without(LinearStatus.Infeasible),
            };
        }
    }
}
