using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>A few values, each with its probability.</summary>
internal sealed class Discrete(double[] numbers) : Distribution(Family, numbers)
{
    // A little over 0.001, so that three times 0.333 passes whatever the rounding.
    private const double SumSlack = 0.0011;

    private readonly (double[] Values, double[] Below) steps = Accumulate(numbers);

    public static DistributionFamily Family { get; } = new(
        "discrete", ["values", "probabilities"],
        p => p[(p.Length / 2)..] is var shares && shares.Min() >= 0 && Math.Abs(shares.Sum() - 1) <= SumSlack
            ? null
            : "the probabilities must be 0 or more and sum to 1",
        numbers => new Discrete(numbers), TakesLists: true);

    public override Interval Support => new(steps.Values[0], steps.Values[^1]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void FromUniform(Span<double> values)
    {
        foreach (ref var p in values)
        {
            // A binary search whose step is a mask, since a branch on a random number would often be mispredicted.
            var (first, count) = (0, steps.Values.Length);
            for (; count > 1; count -= count / 2)
                first += (count / 2) & -(steps.Below[first + (count / 2)] < p ? 1 : 0);
            p = steps.Values[first];
        }
    }

    // The values that can occur, in rising order, and the probability below each.
    private static (double[], double[]) Accumulate(double[] numbers)
    {
        var probabilities = numbers.Skip(numbers.Length / 2);
        var outcomes = numbers.Zip(probabilities).Where(outcome => outcome.Second > 0).Order().ToList();
        var total = outcomes.Sum(outcome => outcome.Second);
        var below = new double[outcomes.Count];
        for (var i = 1; i < below.Length; i++)
            below[i] = below[i - 1] + (outcomes[i - 1].Second / total);
        return ([.. outcomes.Select(outcome => outcome.First)], below);
    }
}
