using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>The random numbers of one search, in the order in which it asks for them.</summary>
internal sealed class Draws(ulong seed, string purpose)
{
    private readonly RandomStream stream = new(seed, purpose);
    private long used;

    public double Uniform() => stream[used++];

    public ScoreTable Normal(int dimension, int count)
    {
        var points = new ScoreTable(dimension, count);
        stream.Fill(used, points.Data);
        used += points.Data.Length;
        StandardNormal.Quantiles(points.Data);
        return points;
    }

    public ScoreTable From(Component[] mixture, int dimension, int count)
    {
        var points = Normal(dimension, count);
        new Proposal(mixture, NormalTails.LargestScore).Move(points.Data, points.Stride, first: 0, phase: Uniform());
        return points;
    }

    /// <summary>An index, with a chance in proportion to its weight.</summary>
    public int Among(double[] weights)
    {
        var left = Uniform() * weights.Sum();
        var index = 0;
        for (; index < weights.Length - 1 && left >= weights[index]; index++)
            left -= weights[index];
        return index;
    }
}
