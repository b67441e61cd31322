using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Formats.Smps;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Tests;

/// <summary>
/// Buy X ≤ 100 at 1, and sell Y ≤ min(X, demand) at 3. With demands of 10 and 20, X is 20 and the cost is −25.
/// </summary>
internal static class Newsvendor
{
    public const string CoreText = """
        NAME          NEWS
        ROWS
         N  COST
         L  LIMIT
         L  STOCK
         L  DEMAND
        COLUMNS
            X         COST      1.0            LIMIT     1.0
            X         STOCK     -1.0
            Y         COST      -3.0           STOCK     1.0
            Y         DEMAND    1.0
        RHS
            B         LIMIT     100.0          DEMAND    15.0
        ENDATA
        """;

    public const string Time = """
        TIME          NEWS
        PERIODS
            X         LIMIT                    ONE
            Y         STOCK                    TWO
        ENDATA
        """;

    public const string Demands = """
        INDEP         DISCRETE
            B         DEMAND    10.0           TWO       0.5
            B         DEMAND    20.0           TWO       0.5
        """;

    public static string Stoch(string sections) => $"STOCH         NEWS\n{sections}\nENDATA\n";

    public static Model Read(
        string core = CoreText, string time = Time, string? stoch = null, SmpsOptions? options = null)
    {
        stoch ??= Stoch(Demands);
        return SmpsReader.Read(new("n.cor", core), new("n.tim", time), new("n.sto", stoch), options ?? new());
    }

    /// <summary>The optimum of the extensive form, with the model's own sign.</summary>
    public static double Optimum(Model model)
    {
        var form = ExtensiveForm.Of(model);
        var solution = new HighsSolver().Solve(form.Program);
        Assert.Equal(LinearStatus.Optimal, solution.Status);
        return (form.Maximize ? -1 : 1) * (solution.Objective + form.Offset);
    }
}
