namespace CompositeOpt.Core.Risk;

/// <summary>
/// The ball Σ q log(q/p) ≤ r. Its worst case is the tilt q ∝ p·exp(βv) whose divergence is r. The divergence β·E_q[v] − log Z
/// rises with β at the rate β·Var_q[v], towards −log P(v is largest), so a safeguarded Newton iteration finds β.
/// </summary>
internal sealed class KullbackLeiblerBall(double radius) : RiskMeasure
{
    private const int MostRounds = 200;

    /// <summary>The most by which β is multiplied in one round.</summary>
    private const double Growth = 8;

    public override async Task<Density> WorstCaseAsync(IOutcomes outcomes)
    {
        var topMass = await TopMassAsync(outcomes);
        if (radius >= -Math.Log(topMass) || outcomes.Summary.Least == outcomes.Summary.Largest)
            return OnTop(outcomes, topMass);

        var tilt = Density.One with { Top = outcomes.Summary.Largest };
        var moments = await outcomes.MomentsAsync(tilt);

        // For a small β the divergence is about ½β²·Var[v], which gives the first guess.
        var spread = Math.Max(Math.Sqrt(moments.Variance), 1e-8 * (outcomes.Summary.Largest - outcomes.Summary.Least));
        var (rate, below, above) = (Math.Sqrt(2 * radius) / spread, 0.0, double.PositiveInfinity);
        for (var round = 0; round < MostRounds && radius > 0; round++)
        {
            tilt = tilt with { Rate = rate };
            moments = await outcomes.MomentsAsync(tilt);
            var excess = (rate * moments.Mean) - Math.Log(moments.Mass) - radius;
            (below, above) = excess > 0 ? (below, rate) : (rate, above);
            if (Math.Abs(excess) <= 1e-14 * (1 + Math.Abs(rate * moments.Mean)) || above - below <= 1e-15 * rate)
                break;

            var newton = rate - (excess / (rate * moments.Variance));
            var fallback = double.IsFinite(above) ? (below + above) / 2 : Growth * rate;
            rate = newton > below && newton < Math.Min(above, Growth * rate) ? newton : fallback;
        }

        return tilt with { Above = 1 / moments.Mass };
    }
}
