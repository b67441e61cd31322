using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the moments of the outcomes under a density, about its top.</summary>
internal sealed record MomentsQuery(MeasurePoint At, Density Density) : BlockQuery<MomentsAnswer>(QueryKind.Moments, At)
{
    public override double[] ParametersToWire() => Density.ToWire();

    public override MomentsAnswer ReadAnswer(double[] wire, CompositeForm form) => MomentsAnswer.Of(wire);
}

/// <summary>Σq, Σq·u and Σq·u², where q is a scenario's weight times its density, and u = v − Top.</summary>
internal sealed class MomentsAnswer(double mass, double first, double second) : BlockAnswer<MomentsAnswer>
{
    public const int SumCount = 3;

    public double Mass => mass;

    public double First => first;

    public double Second => second;

    /// <summary>An answer from the three sums in turn.</summary>
    public static MomentsAnswer Of(double[] sums) => new(sums[0], sums[1], sums[2]);

    public override MomentsAnswer Merge(MomentsAnswer next) =>
        new(mass + next.Mass, first + next.First, second + next.Second);

    public override double[] ToWire() => [mass, first, second];
}
