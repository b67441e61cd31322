namespace CompositeOpt.Evaluation.Prices;

/// <summary>The value of one expression in every scenario, held in memory.</summary>
internal sealed class HeldOutcomes(double[] values, double[]? probabilities)
{
    /// <summary>So many values take 400 MB.</summary>
    public const int MostScenarios = 50_000_000;

    public double[] Values => values;

    public double Probability(int scenario) => probabilities?[scenario] ?? (1.0 / values.Length);
}
