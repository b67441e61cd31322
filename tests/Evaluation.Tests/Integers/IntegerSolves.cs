using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt.Evaluation.Tests.Integers;

internal static class IntegerSolves
{
    public static SolverOptions Usual { get; } = SolverOptions.ForIntegers;

    /// <summary>Settings under which no model goes to HiGHS that a tree can take.</summary>
    public static SolverOptions ByTree { get; } = Usual with { LowerModel = LowerModel.ThreeLayer };

    /// <summary>Solves a model, and checks what holds for every result with integers.</summary>
    public static async Task<SolveResult> SolveAsync(
        Model model, SolverOptions? options = null, SolveHooks? hooks = null, int threads = 1,
        CancellationToken cancellation = default)
    {
        var form = CompositeForm.Of(model);
        using var pool = new ComputePool(threads);
        using var blocks = new LocalBlocks(form, BlockLayout.Of(model, null, threads), pool);
        var result = await ModelSolver.SolveAsync(form, blocks, options ?? Usual, hooks ?? new(), cancellation);

        var point = Decisions.PointOf(result);
        Assert.NotNull(result.Nodes);
        Assert.All(Variable.IntegerEntries(model.Variables), j => Assert.Equal(Math.Round(point[j]), point[j]));
        return result;
    }

    public static IntegerMethod MethodOf(Model model, SolverOptions? options = null) =>
        IntegerPlan.Of(CompositeForm.Of(model), options ?? Usual)!.Method;

    /// <summary>Checks the status, the objective and the bound of a minimisation, whose optimum may be +∞.</summary>
    public static void AssertOptimum(double expected, SolveResult result)
    {
        var status = double.IsFinite(expected) ? SolveStatus.Optimal : SolveStatus.Infeasible;
        Assert.True(result.Status == status, $"{result.Status} where the optimum is {expected}: {result.Message}");
        if (status == SolveStatus.Infeasible)
            return;
        var size = Math.Max(Math.Abs(expected), 1e-3);
        Assert.InRange(result.Objective, expected - (1e-5 * size), expected + (1e-4 * size));
        Assert.InRange(result.Bound!.Value, result.Objective - (1.001e-4 * size), expected + (1e-7 * size));
    }

    /// <summary>Every point whose entries are whole numbers within two bounds.</summary>
    public static IEnumerable<double[]> Grid(int size, int lower, int upper) => size == 0
        ? [[]]
        : Grid(size - 1, lower, upper).SelectMany(
            rest => Enumerable.Range(lower, upper - lower + 1).Select(value => rest.Append(value).ToArray()));
}
