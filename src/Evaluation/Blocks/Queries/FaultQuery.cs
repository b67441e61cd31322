using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the first scenario in which a value or a slope is not finite.</summary>
/// <param name="At">The measure and the point.</param>
/// <param name="Outputs">How many of the slope kernel's leading outputs are examined. The first is the value.</param>
internal sealed record FaultQuery(MeasurePoint At, int Outputs) : BlockQuery<FaultAnswer>(QueryKind.Fault, At)
{
    public override double[] ParametersToWire() => [Outputs];

    public override FaultAnswer ReadAnswer(double[] wire, CompositeForm form) => FaultAnswer.Read(wire);
}

/// <summary>A scenario's index and its columns.</summary>
internal sealed record FaultyScenario(long Index, double[] Columns);

/// <summary>The first scenario at fault, if there is one.</summary>
internal sealed class FaultAnswer(FaultyScenario? first) : BlockAnswer<FaultAnswer>
{
    public FaultyScenario? First => first;

    public static FaultAnswer Read(double[] wire) =>
        new(wire is [var index, .. var columns] ? new FaultyScenario((long)index, columns) : null);

    public override FaultAnswer Merge(FaultAnswer next) => first is null ? next : this;

    public override double[] ToWire() => first is null ? [] : [first.Index, .. first.Columns];
}
