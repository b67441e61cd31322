using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the extremes of a measure's outcomes, and for one scenario in each stride.</summary>
internal sealed record SummaryQuery(MeasurePoint At, long Stride) : BlockQuery<SummaryAnswer>(QueryKind.Summary, At)
{
    public override double[] ParametersToWire() => [Stride];

    public override SummaryAnswer ReadAnswer(double[] wire, CompositeForm form) => SummaryAnswer.Read(wire);
}

/// <summary>The extremes, which are NaN if any outcome is not finite, and the sample.</summary>
internal sealed class SummaryAnswer(double least, double largest, WeightedSample sample) : BlockAnswer<SummaryAnswer>
{
    public double Least => least;

    public double Largest => largest;

    public WeightedSample Sample => sample;

    public static SummaryAnswer Read(double[] wire) => new(wire[0], wire[1], new WeightedSample(wire[2..]));

    public override SummaryAnswer Merge(SummaryAnswer next) =>
        new(Math.Min(least, next.Least), Math.Max(largest, next.Largest), sample.Then(next.Sample));

    public override double[] ToWire() => sample.ToWire(least, largest);
}
