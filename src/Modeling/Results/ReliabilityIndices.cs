using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Modeling.Results;

/// <summary>The generalised reliability index: β = −Φ⁻¹(p), for a probability of failure p.</summary>
internal static class ReliabilityIndices
{
    /// <summary>Null unless the probability lies strictly between 0 and 1.</summary>
    public static double? Of(double? probability) =>
        probability is > 0 and < 1 ? NormalTails.ScoreOf(probability.Value) + 0.0 : null;
}
