using CompositeOpt.Evaluation.Tests.Oracle;
using static CompositeOpt.Evaluation.Tests.Nonconvex.SmallModels;

namespace CompositeOpt.Evaluation.Tests.Nonconvex;

/// <summary>
/// Without bounds on the variables, convexity alone tells a proof of infeasibility from a local finding.
/// </summary>
public sealed class InfeasibilityTests
{
    [Theory]
    [InlineData("sum(x^2) <= 1; x[1] + x[2] >= LIMIT", "3", "1.4")]
    [InlineData("sum(x^2) <= 1; (x[1] - LIMIT)^2 + x[2]^2 <= 1", "2.001", "1.999")]
    [InlineData("sum((x - 1)^2) <= LIMIT", "-1", "0.001")]
    [InlineData("exp(x[1]) + exp(-x[1]) + x[2]^4 <= LIMIT", "1", "3")]
    [InlineData("cvar((x[1] - a)^2 + (x[2] - a^2)^2, 0.9) <= LIMIT", "0.1", "20")]
    [InlineData("ball(x, 0, 1); ball(x, [LIMIT, 1], 1)", "3", "1")]
    public async Task Convex_constraints_are_proved_infeasible_and_their_feasible_twins_are_solved(
        string constraints, string tight, string loose)
    {
        Assert.Equal(SolveStatus.Infeasible, await StatusAsync(constraints.Replace("LIMIT", tight)));
        Assert.True((await StatusAsync(constraints.Replace("LIMIT", loose))).IsSolved());
    }

    [Fact]
    public async Task Constraints_that_are_not_convex_get_no_proof() =>
        Assert.Equal(SolveStatus.LocallyInfeasible, await StatusAsync("2 + cos(x[1]) + x[2]^2 <= 0"));

    [Fact]
    public async Task A_maximum_of_the_violation_at_a_vertex_is_left() =>
        await AssertSolvedAsync(1, Of("0, 0", "x[2]", "x[2]^2 == 1; x[2] >= 9*x[1]; x[2] >= -9*x[1]; x[1] == 0"));

    [Fact]
    public async Task A_smoothing_that_leaves_the_domain_is_sharpened() =>
        await AssertSolvedAsync(1, Of("0.5", "1e6*(x[1] - 2)^2 + sqrt(min(x[1], 1))"));

    private static async Task<SolveStatus> StatusAsync(string constraints) =>
        (await Bench.SolveAsync(Of("5, 1", "x[1]", constraints, Sample))).Status;
}
