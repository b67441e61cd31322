using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>The finite value of one expression in every scenario, held in memory.</summary>
internal sealed class HeldOutcomes(double[] values, double[]? probabilities) : IOutcomes
{
    private OutcomeSummary? summary;

    public double[] Values => values;

    public OutcomeSummary Summary => summary ??= Summarise();

    /// <summary>The size of an equally weighted sample that would be as informative (Kish, 1965).</summary>
    public double EffectiveCount => probabilities is null ? values.Length : 1 / probabilities.Sum(p => p * p);

    public double Probability(int scenario) => probabilities?[scenario] ?? (1.0 / values.Length);

    /// <summary>Other outcomes of the same scenarios.</summary>
    public HeldOutcomes With(double[] others) => new(others, probabilities);

    /// <summary>The expectation of a function of the outcome, with compensated summation.</summary>
    public double Mean(Func<double, double> of)
    {
        double sum = 0, lost = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var term = (of(values[i]) * (probabilities?[i] ?? 1)) - lost;
            var next = sum + term;
            lost = next - sum - term;
            sum = next;
        }

        return probabilities is null ? sum / values.Length : sum;
    }

    /// <summary>
    /// The standard error of the mean of a function of the outcome, if the scenarios are independent draws.
    /// </summary>
    public double StandardError(Func<double, double> of)
    {
        var mean = Mean(of);
        double squares = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var deviation = Probability(i) * (of(values[i]) - mean);
            squares += deviation * deviation;
        }

        return Math.Sqrt(squares * values.Length / (values.Length - 1));
    }

    public Task<Moments> MomentsAsync(Density density)
    {
        double mass = 0, first = 0, second = 0;
        for (var i = 0; i < values.Length; i++)
        {
            var weight = density.Of(values[i]) * Probability(i);
            var offset = values[i] - density.Top;
            mass += weight;
            first += weight * offset;
            second += weight * offset * offset;
        }

        return Task.FromResult(new Moments(mass, first, second));
    }

    public Task<Bracket> BracketAsync(double lower, double upper, long stride)
    {
        const int Above = 0, AtUpper = 1, Between = 2, AtLower = 3;
        var (weights, counts) = (new double[4], new double[4]);
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i] < lower)
                continue;
            var value = values[i];
            var part = value > upper ? Above : value == upper ? AtUpper : value > lower ? Between : AtLower;
            weights[part] += probabilities?[i] ?? 1;
            counts[part]++;
        }

        var totalWeight = probabilities is null ? values.Length : 1;
        Share Part(int part) => new(weights[part] / totalWeight, counts[part]);
        var atLower = Part(lower < upper ? AtLower : AtUpper);
        var sample = Sample(lower, upper, stride);
        return Task.FromResult(new Bracket(Part(Above), Part(AtUpper), Part(Between), atLower, sample));
    }

    public Task<double[]> ValuesAsync() => Task.FromResult(values);

    private OutcomeSummary Summarise()
    {
        var sample = Sample(double.NegativeInfinity, double.PositiveInfinity, Quantile.StrideFor(values.Length));
        return new(values.Min(), values.Max(), values.Length, sample);
    }

    private OutcomeSample Sample(double lower, double upper, long stride)
    {
        List<int> chosen = [];
        for (long i = 0; i < values.Length; i += stride)
        {
            if (values[i] > lower && values[i] < upper)
                chosen.Add((int)i);
        }

        return new([.. chosen.Select(i => values[i])], [.. chosen.Select(Probability)], stride);
    }
}
