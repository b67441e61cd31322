using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks how the outcomes lie about an interval, and for one in each stride of those inside it.</summary>
internal sealed record BracketQuery(MeasurePoint At, double Lower, double Upper, long Stride)
    : BlockQuery<BracketAnswer>(QueryKind.Bracket, At)
{
    public override double[] ParametersToWire() => [Lower, Upper, Stride];

    public override BracketAnswer ReadAnswer(double[] wire, CompositeForm form) => BracketAnswer.Read(wire);
}

/// <summary>
/// The weight and the number of the scenarios in each place. An interval of one point has only an upper end.
/// </summary>
internal sealed class BracketAnswer(Share above, Share atUpper, Share inside, Share atLower, WeightedSample sample)
    : BlockAnswer<BracketAnswer>
{
    /// <summary>A weight and a number for each of the four places.</summary>
    public const int SumCount = 8;

    public Share Above => above;

    public Share AtUpper => atUpper;

    public Share Inside => inside;

    public Share AtLower => atLower;

    public WeightedSample Sample => sample;

    /// <summary>An answer from the weight and the number of each place in turn, from the top down.</summary>
    public static BracketAnswer Of(double[] sums, WeightedSample sample) =>
        new(new(sums[0], sums[1]), new(sums[2], sums[3]), new(sums[4], sums[5]), new(sums[6], sums[7]), sample);

    public static BracketAnswer Read(double[] wire) => Of(wire, new WeightedSample(wire[SumCount..]));

    public override BracketAnswer Merge(BracketAnswer next) => new(
        above + next.Above, atUpper + next.AtUpper, inside + next.Inside, atLower + next.AtLower,
        sample.Then(next.Sample));

    public override double[] ToWire() => sample.ToWire(
        above.Mass, above.Count, atUpper.Mass, atUpper.Count, inside.Mass, inside.Count, atLower.Mass, atLower.Count);
}
