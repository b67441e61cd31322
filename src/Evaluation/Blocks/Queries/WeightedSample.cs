using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>The outcomes and the weights of some scenarios, in the scenarios' order.</summary>
internal sealed class WeightedSample
{
    private readonly Pieces pairs;

    /// <summary>A sample from each scenario's outcome followed by its weight.</summary>
    public WeightedSample(double[] pairs)
        : this(new Pieces(pairs))
    {
    }

    private WeightedSample(Pieces pairs) => this.pairs = pairs;

    public int Count => pairs.Length / 2;

    public WeightedSample Then(WeightedSample next) => new(pairs.Then(next.pairs));

    /// <summary>The sample with probabilities, given the probability of a weight of 1.</summary>
    public OutcomeSample ToOutcomes(long stride, double unit)
    {
        var values = new double[Count];
        var probabilities = new double[values.Length];
        var next = 0;
        foreach (var piece in pairs.Arrays)
        {
            for (var k = 0; k < piece.Length; k += 2, next++)
            {
                values[next] = piece[k];
                probabilities[next] = piece[k + 1] * unit;
            }
        }

        return new OutcomeSample(values, probabilities, stride);
    }

    public double[] ToWire(params ReadOnlySpan<double> head) => pairs.Joined(head);
}
