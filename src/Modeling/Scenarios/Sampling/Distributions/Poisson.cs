using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>The Poisson distribution: the number of independent events, of which so many occur on average.</summary>
internal sealed class Poisson(double[] numbers) : Distribution(Family, numbers)
{
    // At this mean the table holds 60,000 counts, and the distribution is all but normal.
    private const double GreatestMean = 1e7;

    // A count that is this much less likely than the mode lies beyond every uniform number.
    private const double Negligible = 1e-20;

    private readonly Lazy<Discrete> counts = new(() => Tabulate(numbers[0]));

    public static DistributionFamily Family { get; } = new(
        "poisson", ["mean"],
        p => p[0] is >= 0 and <= GreatestMean ? null : "the mean must be from 0 to 1e7",
        numbers => new Poisson(numbers));

    public override Interval Support => Interval.Nonnegative;

    public override void FromUniform(Span<double> values) => counts.Value.FromUniform(values);

    // P(k + 1) = P(k)·mean/(k + 1). From the mode outwards nothing underflows, and Discrete scales the weights.
    private static Discrete Tabulate(double mean)
    {
        var mode = Math.Floor(mean);
        List<double> values = [mode], weights = [1];
        foreach (var step in (int[])[-1, 1])
        {
            var weight = 1.0;
            for (var count = mode + step; count >= 0 && weight > Negligible; count += step)
            {
                weight *= step > 0 ? mean / count : (count + 1) / mean;
                values.Add(count);
                weights.Add(weight);
            }
        }

        return new Discrete([.. values, .. weights]);
    }
}
