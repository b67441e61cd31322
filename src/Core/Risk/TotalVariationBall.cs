namespace CompositeOpt.Core.Risk;

/// <summary>The ball ½‖q − p‖₁ ≤ r. Its worst case moves the best r of the probability to the worst outcome.</summary>
internal sealed class TotalVariationBall(double radius) : RiskMeasure
{
    public override double Tail => Math.Max(1 - radius, 0);

    public override async Task<Density> WorstCaseAsync(IOutcomes outcomes)
    {
        var topMass = await TopMassAsync(outcomes);
        if (radius >= 1)
            return OnTop(outcomes, topMass);

        var kept = await new Superquantile(Tail).WorstCaseAsync(outcomes);
        return kept with { Above = 1, At = kept.At * Tail, Top = outcomes.Summary.Largest, AtTop = radius / topMass };
    }
}
