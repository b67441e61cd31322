using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Problems;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Tests.Recourse;

/// <summary>
/// A random convex second stage whose optimum is known: its solution and multipliers are drawn first, and its linear
/// costs are then chosen to meet the optimality conditions. Small whole numbers make it degenerate, and often give it
/// many solutions.
/// </summary>
internal sealed record PlantedStage(Model Model, double Optimum)
{
    /// <summary>Each variable gets a unit of its own, at most <paramref name="orders"/> powers of ten from 1.</summary>
    public static PlantedStage Draw(Random random, StageKind kind, int orders)
    {
        var n = random.Next(2, 9);
        double[] Vector(Func<double> entry) => [.. Enumerable.Range(0, n).Select(_ => entry())];
        double[][] Matrix(int rows) => [.. Enumerable.Range(0, rows).Select(_ => Vector(() => random.Next(-5, 6)))];
        var units = Vector(() => Math.Pow(10, random.Next(-orders, orders + 1)));
        var solution = Vector(() => random.Next(2) * random.Next(1, 10));
        var rows = Matrix(random.Next(1, 11));
        var squares = Matrix(kind == StageKind.Linear ? 0 : random.Next(1, n + 1));
        var multipliers = Array.ConvertAll(rows, _ => random.Next(2) * random.Next(6));

        double AtSolution(double[] slope) => slope.Zip(solution, (a, y) => a * y).Sum();
        double RowSlope(int j) => rows.Zip(multipliers, (row, multiplier) => multiplier * row[j]).Sum();
        double CurvedSlope(int j) => squares.Sum(square => 2 * AtSolution(square) * square[j]);
        double[] costs = [.. solution.Select((y, j) => RowSlope(j) - CurvedSlope(j) + (y == 0 ? random.Next(4) : 0))];

        string Term(double coefficient, int j) => Invariant($"({coefficient * units[j]:R})*y[{j + 1}]");
        string Formula(double[] slope) => string.Join(" + ", slope.Select(Term));
        var curved = string.Concat(squares.Select(square => $" + ({Formula(square)})^2"))
            + (kind == StageKind.Smooth ? Invariant($" + ({units[0]:R}*y[1] - {solution[0]})^4") : "");
        int Slack(int i) => multipliers[i] == 0 ? random.Next(3) : 0;
        var constraints = rows.Select((row, i) => Invariant($"\"{Formula(row)} >= {AtSolution(row) - Slack(i)}\""));
        var text = $$"""
            variables:
              x: {lower: 1, upper: 2}
            scenarios:
              count: 2
              random:
                d: uniform(0, 1)
            recourse:
              q:
                variables:
                  y: {size: {{n}}, lower: 0}
                minimize: "{{Formula(costs)}}{{curved}}"
                subject_to: [{{string.Join(", ", constraints)}}]
            minimize: x + mean(q)
            """;
        var optimum = 1 + AtSolution(costs) + squares.Sum(square => Math.Pow(AtSolution(square), 2));
        return new PlantedStage(ModelFile.Parse(text, "m.yaml", new ModelOverrides()).Model, optimum);
    }
}
