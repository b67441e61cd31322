using System.Numerics.Tensors;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios.Tables;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>Scenarios that are held in memory, column by column.</summary>
/// <param name="columns">The names of the columns.</param>
/// <param name="values">The numbers of each column, all finite.</param>
/// <param name="count">The number of scenarios, at least 1.</param>
/// <param name="probabilities">Positive numbers that sum to 1; null if the scenarios are equally likely.</param>
/// <param name="fileName">The file that they came from, if any.</param>
/// <param name="lines">The line of each scenario in that file.</param>
internal sealed class TableScenarios(
    IReadOnlyList<string> columns, double[][] values, int count, double[]? probabilities = null, string? fileName = null,
    int[]? lines = null)
    : ScenarioSource
{
    private readonly Interval[] ranges = Array.ConvertAll(values, column =>
        new Interval(TensorPrimitives.Min(column), TensorPrimitives.Max(column)));

    public override long Count => count;

    public override IReadOnlyList<string> Columns => columns;

    public double[][] Values { get; } = values;

    public double[]? Probabilities => probabilities;

    public string? FileName => fileName;

    public int[]? Lines => lines;

    public override bool HasProbabilities => probabilities is not null;

    public override bool IsSample => false;

    /// <summary>Loads columns of a table. Weights are scaled to sum to 1, and rows of weight 0 are left out.</summary>
    public static TableScenarios From(Table table, IReadOnlyList<int> columns, int? weight, List<string> warnings)
    {
        var (values, lines) = table.Read(weight is null ? columns : [.. columns, weight.Value], warnings);
        if (lines.Length == 0)
            throw new InputException("the table has a header but no rows", new(table.FileName));
        string[] names = [.. columns.Select(column => table.Headers[column].Trim())];
        if (weight is null)
            return new(names, values, lines.Length, null, table.FileName, lines);

        var weights = values[^1];
        if (Array.FindIndex(weights, w => w < 0) is >= 0 and var negative)
            throw table.Error(lines[negative], weight.Value, "holds a negative weight");
        if (weights.Max() is not (> 0 and var largest))
            throw table.Error(lines[0], weight.Value, "holds no weight above 0");

        // Scaling by a power of two keeps the sum finite and rounds nothing.
        var scale = -Math.ILogB(largest);
        var total = weights.Sum(w => Math.ScaleB(w, scale));
        var shares = Array.ConvertAll(weights, w => Math.ScaleB(w, scale) / total);
        T[] Kept<T>(T[] column) => [.. column.Where((_, row) => shares[row] > 0)];
        return new(names, Array.ConvertAll(values[..^1], Kept), shares.Count(p => p > 0), Kept(shares),
            table.FileName, Kept(lines));
    }

    public override Interval Range(int column) => ranges[column];

    public override void Fill(ScenarioRange scenarios, Span<double> destination, int stride)
    {
        for (var j = 0; j < Values.Length; j++)
            Values[j].AsSpan((int)scenarios.First, scenarios.Count).CopyTo(destination[(j * stride)..]);
        probabilities?.AsSpan((int)scenarios.First, scenarios.Count).CopyTo(destination[(Values.Length * stride)..]);
    }

    public override string Describe(long scenario) =>
        lines is null ? base.Describe(scenario) : $"{base.Describe(scenario)} (line {lines[scenario]} of {fileName})";
}
