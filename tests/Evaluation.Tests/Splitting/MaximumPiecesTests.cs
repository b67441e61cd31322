using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Tests.Oracle;

namespace CompositeOpt.Evaluation.Tests.Splitting;

public sealed class MaximumPiecesTests
{
    private const string Head = """
        variables:
          x: {size: 60, start: 3}

        """;

    // Under the constraint all 60 formulas are equal at the solution, where x[i] = i.
    private const string Level = "\nsubject_to: ['sum(x) == 1830']";

    [Theory]
    [InlineData("minimize: max((x[i]/i)^2 for i in 1..60)", 1)]
    [InlineData("minimize: 2*max(0.5, max(exp(x[i]/i - 1) for i in 1..60))", 2)]
    [InlineData("maximize: min(2*x[i]/i - (x[i]/i)^2/2 for i in 1..60)", 1.5)]
    public async Task A_maximum_of_many_formulas_needs_no_null_step_for_each(string objective, double optimum)
    {
        var result = await Bench.SolveAsync(Head + objective + Level);
        Assert.True(result.Status.IsSolved(), result.Message);
        Assert.Equal(optimum, result.Objective, 1e-6 * optimum);
        Assert.InRange(result.Iterations.Null, 0, 10);
    }

    [Fact]
    public async Task A_lower_formula_without_a_finite_slope_does_no_harm()
    {
        var result = await Bench.SolveAsync(
            Head + "minimize: max(-sqrt(x[1] - 3) - 1, max((x[i] - 4)^2 + 1 for i in 1..60))");
        Assert.True(result.Status.IsSolved(), result.Message);
        Assert.Equal(1, result.Objective, 1e-6);
    }

    [Fact]
    public async Task A_solve_with_cuts_of_pieces_resumes_to_the_same_bits()
    {
        using var bench = new Bench(Head + "minimize: max((x[i]/i)^4 for i in 1..60)" + Level);
        List<byte[]> checkpoints = [];
        var expected = await bench.SolveAsync(hooks: new SolveHooks
        {
            OnCheckpoint = snapshot => Task.Run(() => checkpoints.Add(snapshot())),
        });

        var found = await bench.SolveAsync(hooks: new SolveHooks { Resume = checkpoints[checkpoints.Count / 2] });
        Assert.Equal(expected.Variables[0].Values, found.Variables[0].Values);
        Assert.Equal(expected.Iterations, found.Iterations);
    }

    [Theory]
    [InlineData("max(x[i]^2 for i in 1..60)", 60)]
    [InlineData("max(x[i]^2 for i in 1..10)", 0)]
    [InlineData("max(x[i]^2 + sum(exp(x)) for i in 1..60)", 0)]
    public void Few_formulas_and_those_that_share_most_of_their_work_stay_one_term(string objective, int pieces)
    {
        using var bench = new Bench(Head + "minimize: " + objective);
        Assert.Equal(pieces, Assert.Single(bench.Form.Terms).Pieces.Length);
    }
}
