namespace CompositeOpt.Core.Risk;

/// <summary>
/// The ball Σ (q − p)²/p ≤ r. Its worst case is q ∝ p·(v − θ)⁺. If the outcomes above θ have probability m, mean μ and
/// deviation σ, the divergence is r when θ = μ − σ/√(m(1 + r) − 1). Starting from all outcomes, that formula never
/// overshoots, so it is repeated until no more drop out.
/// </summary>
internal sealed class ChiSquareBall(double radius) : RiskMeasure
{
    public override async Task<Density> WorstCaseAsync(IOutcomes outcomes)
    {
        var top = outcomes.Summary.Largest;
        var topMass = await TopMassAsync(outcomes);
        if (topMass * (1 + radius) >= 1 || outcomes.Summary.Least == top)
            return OnTop(outcomes, topMass);
        if (radius == 0)
            return Density.One;

        var kept = Density.One with { Top = top };
        var moments = await outcomes.MomentsAsync(kept);

        // m(1 + r) − 1.
        var slack = radius;
        while (true)
        {
            var margin = Math.Sqrt(moments.Variance / slack);
            if (!(margin > 0 && double.IsFinite(margin)))
                return kept with { Above = 1 / moments.Mass };

            var threshold = Math.Max(top + moments.Mean - margin, kept.Threshold);
            kept = kept with { Threshold = threshold };
            var next = await outcomes.MomentsAsync(kept);
            if (next.Mass == 0)
                return OnTop(outcomes, topMass);
            if (next.Mass >= moments.Mass)
                return new Density { Threshold = threshold, Slope = 1 / (next.Mass * (top - threshold + next.Mean)) };

            moments = next;
            slack = (next.Mass * (1 + radius)) - 1;
        }
    }
}
