using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>Solves a model on a table of one column, d.</summary>
internal static class Tables
{
    public static async Task<SolveResult> SolveAsync(double[] column, double[]? weights, string text)
    {
        var model = ModelText.Read($"{text}\nscenarios: {{count: 1, random: {{d: 'normal(0, 1)'}}}}");
        var total = weights?.Sum() ?? 1;
        var probabilities = weights?.Select(weight => weight / total).ToArray();
        var table = new TableScenarios(["d"], [column], column.Length, probabilities);
        using var bench = new Bench(model with { Scenarios = table });
        return await bench.SolveAsync();
    }
}
