namespace CompositeOpt.Core.Risk;

/// <summary>The probability that an outcome is positive, and the buffered probability of that.</summary>
internal sealed record FailureProbabilities(double Ordinary, double Buffered)
{
    /// <summary>The relative change in the buffered probability that is put down to the rounding of its sums.</summary>
    private const double Rounding = 1e-12;

    /// <summary>
    /// The first tail is at least this multiple of the ordinary probability, so that its quantile is well below 0.
    /// </summary>
    private const double LeastBuffer = 1.5;

    /// <summary>
    /// The buffered probability is the tail whose mean is 0, and also the least of E[(v − θ)⁺]/(−θ) over θ &lt; 0.
    /// Dinkelbach's iteration for that ratio takes the quantile of the last value as the next θ, and falls to the
    /// answer in a few rounds.
    /// </summary>
    /// <param name="outcomes">The values of the limit state.</param>
    /// <param name="guess">A probability near the answer.</param>
    public static async Task<FailureProbabilities> OfAsync(IOutcomes outcomes, double guess)
    {
        if (outcomes.Summary.Largest <= 0)
            return new FailureProbabilities(0, 0);

        var ordinary = (await outcomes.BracketAsync(0, 0, 1)).Above.Mass;
        var buffered = double.PositiveInfinity;
        var tail = Math.Min(Math.Max(guess, LeastBuffer * ordinary), 1);
        while (outcomes.Summary.Least < 0)
        {
            var threshold = (await Quantile.FindAsync(outcomes, tail)).Value;
            if (threshold >= 0 && double.IsFinite(buffered))
                break;

            threshold = threshold < 0 ? threshold : outcomes.Summary.Least;
            var excess = await outcomes.MomentsAsync(new Density { Threshold = threshold, Above = 1, Top = threshold });
            var ratio = excess.First / -threshold;
            var isSettled = ratio >= buffered * (1 - Rounding) || Math.Abs(ratio - tail) <= Rounding * tail;
            buffered = Math.Min(buffered, ratio);
            tail = Math.Min(buffered, 1);
            if (isSettled)
                break;
        }

        return new FailureProbabilities(Math.Min(ordinary, 1), Math.Min(buffered, 1));
    }
}
