using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Numerics.Tests.Programs;

/// <summary>What a lower bound needs of a solution, written out apart from the solver.</summary>
internal static class Certificate
{
    /// <summary>A reduced cost must cancel to 1e-13 of its own terms, or of the given size if that is larger.</summary>
    public static void AssertHolds(
        LinearProgram program, SparseMatrix? hessian, LinearSolution solution, double leastSize = 0)
    {
        Assert.Equal(LinearStatus.Optimal, solution.Status);
        var (x, duals) = (solution.Point, solution.Duals);
        double[] reduced = [.. program.Cost], sizes = [.. program.Cost.Select(Math.Abs)];
        var (activities, terms) = (new double[duals.Length], new double[duals.Length]);
        var objective = program.Cost.Dot(x);
        foreach (var (i, j, value) in hessian?.Entries() ?? [])
        {
            reduced[j] += value * x[i];
            sizes[j] += Math.Abs(value * x[i]);
            objective += value * x[i] * x[j] / 2;
        }

        foreach (var (i, j, value) in program.Matrix.Entries())
        {
            reduced[j] -= duals[i] * value;
            sizes[j] += Math.Abs(duals[i] * value);
            activities[i] += value * x[j];
            terms[i] += Math.Abs(value * x[j]);
        }

        double gap = 0;
        for (var j = 0; j < x.Length; j++)
        {
            Assert.InRange(x[j], program.Lower[j], program.Upper[j]);
            if (Math.Abs(reduced[j]) > 1e-13 * Math.Max(sizes[j], leastSize))
                gap += reduced[j] * (x[j] - (reduced[j] > 0 ? program.Lower[j] : program.Upper[j]));
        }

        for (var i = 0; i < duals.Length; i++)
        {
            var rounding = 1e-9 + 1e-12 * terms[i];
            Assert.InRange(activities[i], program.RowLower[i] - rounding, program.RowUpper[i] + rounding);
            if (duals[i] != 0)
                gap += duals[i] * (activities[i] - (duals[i] > 0 ? program.RowLower[i] : program.RowUpper[i]));
        }

        var size = x.Zip(sizes, (value, force) => Math.Abs(value) * force).Sum() + 1e-20;
        Assert.InRange(gap, -1e-9 * size, 1e-9 * size);
        Assert.Equal(objective, solution.Objective, 1e-12 * size);
    }
}
