namespace CompositeOpt.Core.Risk;

/// <summary>A <see cref="WassersteinBall"/> as a risk measure. It alone needs every outcome in one place.</summary>
internal sealed class TransportRisk(WassersteinBall ball) : RiskMeasure
{
    public override async Task<Density> WorstCaseAsync(IOutcomes outcomes) =>
        new() { Weights = ball.WorstCase(await outcomes.ValuesAsync()) };
}
