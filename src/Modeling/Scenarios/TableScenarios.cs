using System.Numerics.Tensors;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>Scenarios that are held in memory, column by column.</summary>
/// <param name="columns">The names of the columns.</param>
/// <param name="values">The numbers of each column, all finite.</param>
/// <param name="count">The number of scenarios, at least 1.</param>
/// <param name="probabilities">Positive numbers that sum to 1; null if the scenarios are equally likely.</param>
/// <param name="fileName">The file that they came from, if any.</param>
/// <param name="lines">The line of each scenario in that file.</param>
internal sealed class TableScenarios(
    IReadOnlyList<string> columns, double[][] values, int count,
    double[]? probabilities = null, string? fileName = null, int[]? lines = null)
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

    /// <summary>The id of each scenario; null if the table gives none.</summary>
    public string[]? Names { get; init; }

    public override bool HasProbabilities => probabilities is not null;

    public override bool IsSample => false;

    public override Interval Range(int column) => ranges[column];

    public override void Fill(ScenarioRange scenarios, Span<double> destination, int stride)
    {
        for (var j = 0; j < Values.Length; j++)
            Values[j].AsSpan((int)scenarios.First, scenarios.Count).CopyTo(destination[(j * stride)..]);
        probabilities?.AsSpan((int)scenarios.First, scenarios.Count).CopyTo(destination[(Values.Length * stride)..]);
    }

    public override string? NameOf(long scenario) => Names?[scenario];

    public override string Describe(long scenario) =>
        lines is null ? base.Describe(scenario) : $"{base.Describe(scenario)} (line {lines[scenario]} of {fileName})";
}
