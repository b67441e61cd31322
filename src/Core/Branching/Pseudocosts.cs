namespace CompositeOpt.Core.Branching;

/// <summary>
/// For each variable and direction, the mean rise of a bound for each unit by which branching has moved the variable
/// (Bénichou and others, 1971). One that has not been branched on gets the mean of all.
/// </summary>
internal sealed class Pseudocosts(int variables)
{
    /// <summary>A rise of 0 counts as this part of the mean one, so that the other direction still decides.</summary>
    private const double LeastRise = 1e-6;

    /// <summary>The sums of the rises: down and up for each variable in turn, and last that of all.</summary>
    public double[] Sums { get; } = new double[(2 * variables) + 1];

    /// <summary>How many there were.</summary>
    public int[] Counts { get; } = new int[(2 * variables) + 1];

    private double Mean => Sums[^1] > 0 ? Sums[^1] / Counts[^1] : 1;

    /// <summary>Notes the rise from moving a variable, by a distance that is negative for a move down.</summary>
    public void Note(int variable, double distance, double rise)
    {
        if (!double.IsFinite(rise) || distance == 0)
            return;
        var rate = Math.Max(rise, 0) / Math.Abs(distance);
        var place = (2 * variable) + (distance > 0 ? 1 : 0);
        Sums[place] += rate;
        Counts[place]++;
        Sums[^1] += rate;
        Counts[^1]++;
    }

    /// <summary>How often a variable has been tried in its rarer direction.</summary>
    public int Trials(int variable) => Math.Min(Counts[2 * variable], Counts[(2 * variable) + 1]);

    /// <summary>The worth of branching on a variable at a value that is not whole.</summary>
    public double Score(int variable, double value)
    {
        var fraction = value - Math.Floor(value);
        return Score(fraction * Rate(2 * variable), (1 - fraction) * Rate((2 * variable) + 1));
    }

    /// <summary>The product of the two children's rises (Achterberg, 2007).</summary>
    public double Score(double down, double up) => Math.Max(down, LeastRise * Mean) * Math.Max(up, LeastRise * Mean);

    private double Rate(int place) => Counts[place] > 0 ? Sums[place] / Counts[place] : Mean;
}
