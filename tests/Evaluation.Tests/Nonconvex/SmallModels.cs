using CompositeOpt.Evaluation.Tests.Oracle;

namespace CompositeOpt.Evaluation.Tests.Nonconvex;

internal static class SmallModels
{
    /// <summary>Scenarios with one column, a.</summary>
    public const string Sample = "scenarios: {count: 200, seed: 3, random: {a: 'normal(2, 0.5)'}}\n";

    /// <summary>A model in a vector x. Constraints are separated by semicolons.</summary>
    public static string Of(string start, string objective, string constraints = "", string rest = "") =>
        $"variables:\n  x: {{size: {start.Split(',').Length}, start: [{start}]}}\n{rest}minimize: {objective}\n"
        + (constraints == ""
            ? ""
            : "subject_to:\n" + string.Concat(constraints.Split(';').Select(entry => $"  - {entry.Trim()}\n")));

    public static async Task<SolveResult> AssertSolvedAsync(double expected, string model, double tolerance = 1e-6)
    {
        var result = await Bench.SolveAsync(model);
        Assert.True(result.Status.IsSolved(), result.Message);
        Property.AssertClose(expected, result.Objective, tolerance);
        Assert.True(result.Bound is not null || result.Status != SolveStatus.Optimal, "It is optimal without a bound.");
        if (result.Bound is not { } bound)
            return result;

        // The bound lies on the better side of the objective, close to it, and does not cut the optimum off.
        var sign = result.Maximize ? -1 : 1;
        var scale = Math.Max(Math.Abs(result.Objective), 1e-3);
        Assert.InRange(sign * (result.Objective - bound) / scale, 0, 1e-6);
        Assert.InRange(sign * (bound - expected), double.MinValue, tolerance / 10 * Math.Max(Math.Abs(expected), 1));
        return result;
    }
}
