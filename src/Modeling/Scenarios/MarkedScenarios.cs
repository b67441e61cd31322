using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>
/// Some scenarios with further columns, each of which is 0 in the scenarios that it marks, and else 1.
/// </summary>
/// <param name="source">The scenarios.</param>
/// <param name="marks">For each further column, a bit for each scenario.</param>
internal sealed class MarkedScenarios(ScenarioSource source, byte[][] marks) : ScenarioSource
{
    public ScenarioSource Source => source;

    public byte[][] Marks { get; } = marks;

    public override long Count => source.Count;

    public override IReadOnlyList<string> Columns { get; } =
        [.. source.Columns, .. marks.Select((_, k) => $"must hold[{k + 1}]")];

    public override bool HasProbabilities => source.HasProbabilities;

    public override bool IsSample => source.IsSample;

    public override bool IsTilted => source.IsTilted;

    /// <summary>The bytes that hold a bit for each of so many scenarios.</summary>
    public static long BytesFor(long count) => (count + 7) / 8;

    public static void Mark(byte[] bits, long scenario) => bits[scenario / 8] |= (byte)(1 << (int)(scenario % 8));

    public static bool IsMarked(byte[] bits, long scenario) => ((bits[scenario / 8] >> (int)(scenario % 8)) & 1) == 1;

    public override Interval Range(int column) => column < source.Columns.Count ? source.Range(column) : new(0, 1);

    public override void Fill(ScenarioRange scenarios, Span<double> destination, int stride)
    {
        source.Fill(scenarios, destination, stride);
        var further = destination[(source.Columns.Count * stride)..];
        if (HasProbabilities)
            further[..scenarios.Count].CopyTo(further[(Marks.Length * stride)..]);
        for (var k = 0; k < Marks.Length; k++)
        {
            for (var i = 0; i < scenarios.Count; i++)
                further[(k * stride) + i] = IsMarked(Marks[k], scenarios.First + i) ? 0 : 1;
        }
    }

    public override string? NameOf(long scenario) => source.NameOf(scenario);

    public override string Describe(long scenario) => source.Describe(scenario);
}
