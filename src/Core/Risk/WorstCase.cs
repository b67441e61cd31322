namespace CompositeOpt.Core.Risk;

/// <summary>The largest outcome.</summary>
internal sealed class WorstCase : RiskMeasure
{
    public override double Tail => 0;

    public override async Task<Density> WorstCaseAsync(IOutcomes outcomes) =>
        OnTop(outcomes, await TopMassAsync(outcomes));
}
