using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class SolverChoiceTests
{
    private const int Solves = 1000;

    [Theory]
    [InlineData(10, 1e3)]
    [InlineData(2000, 1e3)]
    public void A_native_solver_is_never_tried_where_our_pivots_are_few_or_cheap(int pivots, double workPerPivot) =>
        Assert.Equal(0, NativeSolves(NewChoice(), pivots, workPerPivot, nativePivots: 1));

    [Theory]
    [InlineData(500, Solves - 20, Solves - 5)]
    [InlineData(3000, 3, 10)]
    public void Hard_solves_go_to_the_solver_that_needs_fewer_pivots(int nativePivots, int least, int most) =>
        Assert.InRange(NativeSolves(NewChoice(), 2000, 1e5, nativePivots), least, most);

    [Fact]
    public void Our_method_takes_over_again_when_the_solves_grow_easy()
    {
        var choice = NewChoice();
        NativeSolves(choice, 2000, 1e5, nativePivots: 500, solves: 40);

        Assert.InRange(NativeSolves(choice, 5, 1e5, nativePivots: 5), 1, Solves / 10);
    }

    private static SolverChoice NewChoice() =>
        new(new StandardProgram(SparseMatrix.Of(1, 1, [(0, 0, 1)]), [0, 0], [1, 1]));

    private static int NativeSolves(
        SolverChoice choice, int pivots, double workPerPivot, int nativePivots, int solves = Solves)
    {
        var count = 0;
        for (var solve = 0; solve < solves; solve++)
        {
            if (!choice.IsNativeNext)
            {
                choice.NoteOwn(pivots, pivots * workPerPivot);
                continue;
            }

            choice.NoteNative(nativePivots);
            count++;
        }

        return count;
    }
}
