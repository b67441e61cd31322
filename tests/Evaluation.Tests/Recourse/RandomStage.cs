using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Problems;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Tests.Recourse;

/// <summary>
/// A random second stage that can be written in any units. Its numbers are not whole, so its duals are unique.
/// Coefficients, costs and sides may hold the data, and some scenarios are infeasible or unbounded.
/// </summary>
internal sealed class RandomStage
{
    public const int Scenarios = 6;

    private readonly Random random;
    private readonly (double Lower, double Upper)[] bounds;

    // Formulas in which {j} stands for variable j.
    private readonly string cost;
    private readonly List<(string Left, string Relation, string Right)> rows = [];

    /// <summary>With <paramref name="hasXInCoefficients"/> its value is not convex in x.</summary>
    public RandomStage(int seed, StageKind kind, bool hasXInCoefficients)
    {
        random = new Random(seed);
        var n = random.Next(2, 8);
        var variables = Enumerable.Range(0, n).ToArray();
        bounds = Array.ConvertAll(variables, _ => Bounds());
        string Coefficient(double low, double high) => Number(low, high) + random.Next(8) switch
        {
            0 or 1 => "*a",
            2 when hasXInCoefficients => "*x[1]",
            _ => "",
        };
        string Sum(IEnumerable<int> terms, double low, double high) =>
            string.Join(" + ", terms.Select(j => $"{Coefficient(low, high)}*{{{j}}}"));
        IEnumerable<int> Some() => variables.Where(_ => random.Next(2) == 0).DefaultIfEmpty(random.Next(n));

        cost = Sum(variables, -0.5, 3);
        for (var k = kind == StageKind.Linear ? 0 : random.Next(1, n + 1); k > 0; k--)
            cost += $" + ({Sum(Some(), -1, 1)})^2";
        for (var i = random.Next(1, n + 1); i > 0; i--)
        {
            var side = $"{Number(0.5, 2)}*d - {Number(0, 1)}*x[1] - {Number(-0.5, 1)}*x[2]";
            rows.Add((Sum(Some(), -0.5, 2), new[] { ">=", ">=", "<=", "==" }[random.Next(4)], side));
        }

        if (kind != StageKind.Smooth)
            return;
        cost += random.Next(2) == 0 ? " + exp({0}/2)" : " + ({0} - 0.3)^4";
        if (random.Next(2) == 0)
            rows.Add(("{0}^2 + {1}^2", "<=", $"{Number(1, 3)}*x[2] + d - 1.5"));
    }

    /// <summary>
    /// The model with each variable, each row and the cost in a unit of its own, up to <paramref name="orders"/> powers
    /// of ten from 1. Unless that is 0, variables and rows are shuffled too, and unused variables are added.
    /// </summary>
    public (Model Model, double CostFactor) Write(int orders)
    {
        double Factor() => Math.Pow(10, orders * Math.Clamp(2.4 * (random.NextDouble() - 0.5), -1, 1));
        T[] Shuffled<T>(IEnumerable<T> items) => orders == 0 ? [.. items] : [.. items.OrderBy(_ => random.Next())];
        var units = Array.ConvertAll(bounds, _ => Factor());
        object[] counted = [.. units.Select((unit, j) => Invariant($"({unit:R}*y{j})"))];
        string InUnits(string formula) => string.Format(null, formula, counted);
        string Times(double factor, string formula) => Invariant($"{factor:R}*({InUnits(formula)})");

        string Limit(double bound, int j) => Invariant($"{bound / units[j]:R}").Replace("Infinity", "inf");
        string Declare(int j) => $"y{j}: {{lower: {Limit(bounds[j].Lower, j)}, upper: {Limit(bounds[j].Upper, j)}}}";
        string[] unused = orders == 0 ? [] : ["free: {}", "wide: {lower: -1e15, upper: 1e15}", "far: {lower: 1e9}"];
        var declarations = Shuffled(units.Select((_, j) => Declare(j)).Concat(unused));

        string Constraint((string Left, string Relation, string Right) row, double factor) =>
            $"\"{Times(factor, row.Left)} {row.Relation} {Times(factor, row.Right)}\"";
        var constraints = Shuffled(rows.Select(row => Constraint(row, Factor())));
        var costFactor = Factor();
        var text = $$"""
            variables:
              x: {size: 2, lower: 0, upper: 5}
            scenarios:
              count: {{Scenarios}}
              random:
                d: uniform(1, 4)
                a: uniform(0.5, 1.5)
            recourse:
              q:
                variables: { {{string.Join(", ", declarations)}} }
                minimize: "{{Times(costFactor, cost)}}"
                subject_to: [{{string.Join(", ", constraints)}}]
            minimize: sum(x) + mean(q)
            """;
        return (ModelFile.Parse(text, "m.yaml", new ModelOverrides()).Model, costFactor);
    }

    private string Number(double low, double high) => Invariant($"({low + ((high - low) * random.NextDouble()):R})");

    private (double Lower, double Upper) Bounds() => random.Next(8) switch
    {
        0 => (double.NegativeInfinity, double.PositiveInfinity),
        1 or 2 => (0, 1 + (3 * random.NextDouble())),
        3 => (-1 - random.NextDouble(), 1 + random.NextDouble()),
        _ => (0, double.PositiveInfinity),
    };
}
