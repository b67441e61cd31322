namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>The values of an expression in a block: all of them, or those above a floor.</summary>
internal sealed class BlockValues(double[] values, double[]? probabilities)
{
    /// <summary>A floor is placed by so many values, which puts it within a few ranks in a thousand.</summary>
    private const int SampleSize = 4096;

    private int[]? Positions { get; init; }

    public double[] Values => values;

    /// <summary>
    /// The probability of every scenario of the block; null if they are equal, or only some are here.
    /// </summary>
    public double[]? AllProbabilities => Positions is null ? probabilities : null;

    /// <summary>Every value above this is here.</summary>
    public double Floor { get; private init; } = double.NegativeInfinity;

    /// <summary>The probability of a value, or 1 if all are equally likely.</summary>
    public double Weight(int index) => probabilities?[index] ?? 1;

    /// <summary>The place of a value in its block.</summary>
    public int Position(int index) => Positions?[index] ?? index;

    public bool HoldsAllFrom(double lowest) => Positions is null || lowest > Floor;

    /// <summary>About a given share of a whole block's values, from the top.</summary>
    public BlockValues Top(double share)
    {
        var sample = new double[Math.Min(SampleSize, values.Length)];
        for (var k = 0; k < sample.Length; k++)
            sample[k] = values[(long)k * values.Length / sample.Length];
        Array.Sort(sample);
        var floor = sample[(int)((1 - share) * (sample.Length - 1))];

        List<int> above = [];
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i] > floor)
                above.Add(i);
        }

        int[] positions = [.. above];
        double[] Picked(double[] all) => Array.ConvertAll(positions, position => all[position]);
        var picked = probabilities is null ? null : Picked(probabilities);
        return new BlockValues(Picked(values), picked) { Positions = positions, Floor = floor };
    }
}
