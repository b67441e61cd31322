using CompositeOpt.Evaluation.Tests.Oracle;
using CsCheck;

namespace CompositeOpt.Evaluation.Tests.Claims;

/// <summary>The status and the answer do not depend on the units, the order of the variables, or unused ones.</summary>
public sealed class RescalingTests
{
    private const string Sample =
        "scenarios: {count: 60, seed: 5, random: {p: 'normal(4, 1)', q: 'uniform(0.5, 1)'}}\n";

    /// <summary>
    /// In variables A, B and C, which are at least 0 or free. Each constraint is a left side that is ≤ 0.
    /// </summary>
    private static readonly Dictionary<string, (bool IsFree, string Objective, string[] Constraints)> Models = new()
    {
        ["linear"] = (false, "3*A + 2*B + 4*C", ["5 - A - B - C", "B - 2", "1 + A - 3*C"]),
        ["tail"] = (false, "3*A + 2*B + 2.5*C + 9*cvar(pos(p - A - q*B - 0.9*C), 0.8)", ["B - A - 1"]),
        ["limit"] = (false, "3*A + 2*B + 2.5*C", ["cvar(p - A - q*B - 0.9*C, 0.9)"]),
        ["fit"] = (true, "mean((p - A - q*B)^2) + 0.1*abs(B) + (C - A)^2", []),
        ["ball"] = (true, "A + 2*B - C + 9", ["(A - 1)^2 + (B - A)^2 + (C - 2)^2 - 4"]),
        ["smooth"] = (true, "exp(A - 1) - 2*A + (B - A)^2 + log(1 + exp(C - B)) - 0.3*C + 5", []),
        ["nonconvex"] = (true, "1 + (A - 2)^2 + (B - A^2)^2 + (C - sin(B))^2", []),
        ["kinked"] = (true, "1 + 10*abs(A - B) + 10*abs(B - C) + (A - 2)^2 + 0.1*sin(C)", []),
        ["infeasible"] = (false, "A + B + C", ["worst(p - A - B)", "A + B + C - 2"]),
        ["unbounded"] = (false, "1 + mean(abs(q*A - q*B)) + C - 0.01*B", []),
    };

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_model_in_other_units_has_the_same_status_and_answer(string name)
    {
        var plain = await Bench.SolveAsync(Text(name, new Random(0), spread: 0).Text);
        Assert.NotEqual(SolveStatus.Limit, plain.Status);
        await Property.ForAllAsync(Gen.Int.Uniform, 40, async seed =>
        {
            var (text, objectiveUnit, feasibility) = Text(name, new Random(seed), spread: 9);
            var result = await Bench.SolveAsync(text, new SolverOptions { FeasibilityTolerance = feasibility });
            Assert.True(plain.Status == result.Status, $"{result.Message}\n{text}");
            if (!plain.Status.IsSolved())
                return;
            var error = Math.Abs((result.Objective / objectiveUnit / plain.Objective) - 1);
            Assert.True(error < 3e-6, $"{result.Objective}\n{text}");
            Assert.False(result.Bound / objectiveUnit > plain.Objective * (1 + 1e-7), text);
        });
    }

    /// <summary>
    /// The feasibility tolerance is absolute, so it is given in a constraint's unit: the largest, which rounding must
    /// be able to meet, or for an infeasible model the smallest, which it must not swallow.
    /// </summary>
    private static (string Text, double ObjectiveUnit, double Feasibility) Text(string name, Random random, int spread)
    {
        double Unit() => random.Next(4) == 0 ? 1 : Math.Pow(10, random.Next(-spread, spread + 1));
        static string Times(double unit, string formula) => FormattableString.Invariant($"{unit:R}*({formula})");

        var (isFree, objective, constraints) = Models[name];
        var unused = Enumerable.Range(0, spread == 0 ? 0 : random.Next(3)).Select(k => $"u{k}");
        string[] variables = ["a", "b", "c", .. unused];
        random.Shuffle(variables);
        var objectiveUnit = Unit();
        var rowUnits = Array.ConvertAll(constraints, _ => Unit());
        var rows = constraints.Zip(rowUnits, (side, unit) => $"  - {Times(unit, side)} <= 0\n").ToArray();
        random.Shuffle(rows);

        var text = "variables:\n" + string.Concat(variables.Select(v => $"  {v}: {{{(isFree ? "" : "lower: 0")}}}\n"))
            + Sample + $"define:\n  A: {Times(Unit(), "a")}\n  B: {Times(Unit(), "b")}\n  C: {Times(Unit(), "c")}\n"
            + $"minimize: {Times(objectiveUnit, objective)}\n"
            + (rows.Length > 0 ? "subject_to:\n" + string.Concat(rows) : "");
        return (text, objectiveUnit, 1e-6 * (name == "infeasible" ? rowUnits.Min() : rowUnits.DefaultIfEmpty(1).Max()));
    }
}
