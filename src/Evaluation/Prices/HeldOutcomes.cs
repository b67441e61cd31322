namespace CompositeOpt.Evaluation.Prices;

/// <summary>The value of one expression in every scenario, held in memory.</summary>
internal sealed class HeldOutcomes(double[] values, double[]? probabilities)
{
    /// <summary>So many values take 400 MB.</summary>
    public const int MostScenarios = 50_000_000;

    public double[] Values => values;

    public double Probability(int scenario) => probabilities?[scenario] ?? (1.0 / values.Length);

    /// <summary>
    /// The probability of some scenarios. Equally likely ones are counted, so that no rounding adds up.
    /// </summary>
    public double ProbabilityOf(ReadOnlySpan<int> scenarios)
    {
        if (probabilities is null)
            return (double)scenarios.Length / values.Length;

        double sum = 0;
        foreach (var scenario in scenarios)
            sum += probabilities[scenario];
        return sum;
    }
}
