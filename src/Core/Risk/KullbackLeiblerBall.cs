namespace CompositeOpt.Core.Risk;

/// <summary>
/// The ball Σ q log(q/p) ≤ r. Its worst case is the tilt q ∝ p·exp(βv) whose divergence is r. The divergence β·E_q[v] −
/// log Z rises with β at the rate β·Var_q[v], towards −log P(v is largest), so a safeguarded Newton iteration finds β.
/// </summary>
internal sealed class KullbackLeiblerBall(double radius) : RiskMeasure
{
    /// <summary>Far more rounds than bisection alone needs to use up the digits of β.</summary>
    private const int MostRounds = 200;

    /// <summary>
    /// The least standard deviation for the first guess, over the outcomes' range. A variance that is found from
    /// moments has lost half of its digits.
    /// </summary>
    private const double LeastSpread = 1e-8;

    /// <summary>The error in the divergence, relative to its terms, that their rounding explains.</summary>
    private const double DivergenceRounding = 1e-14;

    /// <summary>The relative width at which a bracket round β holds only a few numbers.</summary>
    private const double NarrowestBracket = 1e-15;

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
        var range = outcomes.Summary.Largest - outcomes.Summary.Least;
        var spread = Math.Max(Math.Sqrt(moments.Variance), LeastSpread * range);
        var rate = Math.Sqrt(2 * radius) / spread;
        var (below, above) = (0.0, double.PositiveInfinity);
        for (var round = 0; round < MostRounds && radius > 0; round++)
        {
            tilt = tilt with { Rate = rate };
            moments = await outcomes.MomentsAsync(tilt);
            var excess = (rate * moments.Mean) - Math.Log(moments.Mass) - radius;
            (below, above) = excess > 0 ? (below, rate) : (rate, above);
            var rounding = DivergenceRounding * (1 + Math.Abs(rate * moments.Mean));
            if (Math.Abs(excess) <= rounding || above - below <= NarrowestBracket * rate)
                break;

            var newton = rate - (excess / (rate * moments.Variance));
            var fallback = double.IsFinite(above) ? (below + above) / 2 : Growth * rate;
            rate = newton > below && newton < Math.Min(above, Growth * rate) ? newton : fallback;
        }

        return tilt with { Above = 1 / moments.Mass };
    }
}
