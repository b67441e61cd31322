using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios.Sampling;
using MathNet.Numerics.Distributions;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>
/// The scenarios of independent factors: either every combination of their outcomes, or a sample. A combination is its
/// index written in mixed radix, with the last factor as the last digit, so none is ever listed.
/// </summary>
internal sealed class ProductScenarios(string[] columns, RandomFactor[] factors, long? samples, long seed)
    : ScenarioSource
{
    public IReadOnlyList<RandomFactor> Factors => factors;

    /// <summary>The size of the sample; null for every combination.</summary>
    public long? Samples => samples;

    public long Seed => seed;

    public override long Count { get; } = samples
        ?? factors.Aggregate(1L, (count, factor) => checked(count * factor.Probabilities.Length));

    public override IReadOnlyList<string> Columns => columns;

    public override bool HasProbabilities => samples is null;

    public override bool IsSample => samples is not null;

    public override Interval Range(int column)
    {
        foreach (var factor in factors)
        {
            if (column >= factor.Width)
            {
                column -= factor.Width;
                continue;
            }

            var values = Enumerable.Range(0, factor.Values.Length / factor.Width)
                .Select(k => factor.Values[(k * factor.Width) + column]).ToList();
            return factor.Kind == FactorKind.Normal ? Interval.All : new Interval(values.Min(), values.Max());
        }

        throw new ArgumentOutOfRangeException(nameof(column));
    }

    public override void Fill(ScenarioRange scenarios, Span<double> destination, int stride)
    {
        var probabilities = HasProbabilities ? destination.Slice(columns.Length * stride, scenarios.Count) : [];
        probabilities.Fill(1);
        var column = 0;
        var run = Count;
        var outcomes = new int[scenarios.Count];
        foreach (var (index, factor) in factors.Index())
        {
            if (HasProbabilities)
            {
                run /= factor.Probabilities.Length;
                Enumerate(factor, scenarios.First, run, outcomes, probabilities);
            }
            else
            {
                var continuous = factor.Kind == FactorKind.Discrete ? [] : destination[(column * stride)..];
                Draw(index, scenarios.First, outcomes, continuous);
            }

            for (var k = 0; k < factor.Width && factor.Kind == FactorKind.Discrete; k++)
            {
                var values = destination.Slice((column + k) * stride, scenarios.Count);
                for (var s = 0; s < values.Length; s++)
                    values[s] = factor.Values[(outcomes[s] * factor.Width) + k];
            }

            column += factor.Width;
        }
    }

    public override string? NameOf(long scenario) =>
        samples is null && factors is [{ Names.Length: > 0 } only] ? only.Names[scenario] : null;

    public override string Describe(long scenario) =>
        NameOf(scenario) is { } name ? $"scenario {name}" : base.Describe(scenario);

    /// <summary>The outcomes of a factor that keeps each for <paramref name="run"/> scenarios in a row.</summary>
    private static void Enumerate(RandomFactor factor, long first, long run, int[] outcomes, Span<double> probabilities)
    {
        var outcome = (int)(first / run % factor.Probabilities.Length);
        var left = run - (first % run);
        for (var s = 0; s < outcomes.Length; s++)
        {
            outcomes[s] = outcome;
            probabilities[s] *= factor.Probabilities[outcome];
            left--;
            if (left > 0)
                continue;
            outcome = outcome + 1 == factor.Probabilities.Length ? 0 : outcome + 1;
            left = run;
        }
    }

    // Rounding may leave the last sum a little below 1.
    private static int OutcomeAt(double[] cumulative, double probability)
    {
        var found = Array.BinarySearch(cumulative, probability);
        return Math.Min(found < 0 ? ~found : found, cumulative.Length - 1);
    }

    /// <summary>
    /// Draws the outcomes of a discrete factor, or the values of a continuous one, by inverting its distribution.
    /// </summary>
    private void Draw(int index, long first, int[] outcomes, Span<double> values)
    {
        var factor = factors[index];
        var stream = new RandomStream((ulong)seed, $"factor {index}");
        double[] cumulative = [.. factor.Probabilities];
        for (var k = 1; k < cumulative.Length; k++)
            cumulative[k] += cumulative[k - 1];
        for (var s = 0; s < outcomes.Length; s++)
        {
            var u = stream[first + s];
            if (factor.Kind == FactorKind.Normal)
                values[s] = factor.Values[0] + (factor.Values[1] * Normal.InvCDF(0, 1, u));
            else if (factor.Kind == FactorKind.Uniform)
                values[s] = factor.Values[0] + (u * (factor.Values[1] - factor.Values[0]));
            else
                outcomes[s] = OutcomeAt(cumulative, u);
        }
    }
}
