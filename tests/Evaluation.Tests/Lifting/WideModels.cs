using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Evaluation.Tests.Lifting;

/// <summary>Models with many decisions, and their optima by another way.</summary>
internal static class WideModels
{
    public const string Budget = "sum(x) == 1";

    /// <summary>Weights x, with a loss that has a common factor m, and a positive weight w for each scenario.</summary>
    public static Model Portfolio(
        string objective, string[] constraints, int assets = 12, int scenarios = 600, string bounds = "lower: 0") =>
        ModelText.Read($$"""
            variables:
              x: {size: {{assets}}, {{bounds}} }
            scenarios:
              count: {{scenarios}}
              seed: 5
              random:
                e: {size: {{assets}}, distribution: "normal(0, 1)"}
                m: normal(0, 1)
                w: uniform(0.5, 2)
            define:
              r[j in 1..{{assets}}]: 0.1*sin(3*j) + (0.6 + 0.5*cos(j))*m + (1.5 + sin(7*j))*e[j]
              loss: -sum(r*x)
            minimize: "{{objective}}"
            subject_to: [{{string.Join(", ", constraints.Select(row => $"\"{row}\""))}}]
            """);

    /// <summary>
    /// Capacities x for each hour, of which a second stage q uses some, with a limit on their changes.
    /// </summary>
    public static Model Reserves(string measure, int hours = 36, int scenarios = 10, string cost = "20*sum(shed)") =>
        ModelText.Read($$"""
            variables:
              x: {size: {{hours}}, lower: 0, upper: 9}
            scenarios:
              count: {{scenarios}}
              seed: 5
              random:
                d: {size: {{hours}}, distribution: "uniform(2, 6)"}
                price: uniform(10, 30)
            recourse:
              q:
                variables:
                  y: {size: {{hours}}, lower: 0}
                  shed: {size: {{hours}}, lower: 0}
                minimize: sum(y) + {{cost}}
                subject_to:
                  - y <= x
                  - y + shed >= d
                  - -1 <= y[t] - y[t - 1] <= 1 for t in 2..{{hours}}
            minimize: "4*sum(x) + {{measure}}"
            """);

    /// <summary>The same scenarios as a table, with unequal probabilities.</summary>
    public static Model Weighted(Model model)
    {
        var source = model.Scenarios!;
        var count = (int)source.Count;
        var data = new double[count * (source.Columns.Count + 1)];
        source.Fill(new ScenarioRange(0, count), data, count);
        double[][] columns = [.. source.Columns.Select((_, j) => data[(j * count)..((j + 1) * count)])];
        double[] weights = [.. Enumerable.Range(0, count).Select(s => 1.0 + (s * s % 7))];
        var total = weights.Sum();
        var probabilities = Array.ConvertAll(weights, weight => weight / total);
        return model with { Scenarios = new TableScenarios(source.Columns, columns, count, probabilities) };
    }

    /// <summary>The least value of the extensive form, which shares no code with the lifted one.</summary>
    public static double ExtensiveOptimum(Model model)
    {
        var (program, constant, _, _, _) = ExtensiveForm.Of(model);
        var solution = NativeSolvers.Default.Solve(program);
        Assert.Equal(LinearStatus.Optimal, solution.Status);
        return solution.Objective + constant;
    }
}
