namespace CompositeOpt.Core.Risk;

/// <summary>
/// log(E exp(θv))/θ for a positive θ. It is the largest E_q[v] − KL(q, p)/θ over all q, which the tilt q ∝ p·exp(θv)
/// attains. The tilt is taken about the largest outcome, so that nothing overflows and its mass cannot underflow.
/// </summary>
internal sealed class EntropicRisk(double aversion) : RiskMeasure
{
    /// <summary>
    /// Below this θ times the outcomes' range, the logarithm of a mass so near 1 loses more to rounding than the
    /// divergence differs from its leading term ½θ²·Var[v]. Either error is about 1e-11 of the range here.
    /// </summary>
    private const double SlightTilt = 1e-5;

    public override async Task<Density> WorstCaseAsync(IOutcomes outcomes)
    {
        var tilt = Density.One with { Top = outcomes.Summary.Largest, Rate = aversion };
        var moments = await outcomes.MomentsAsync(tilt);
        var range = outcomes.Summary.Largest - outcomes.Summary.Least;
        var penalty = aversion * range < SlightTilt
            ? aversion * moments.Variance / 2
            : moments.Mean - (Math.Log(moments.Mass) / aversion);
        return tilt with { Above = 1 / moments.Mass, Penalty = penalty };
    }
}
