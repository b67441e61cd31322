namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>A list of numbers that stays in the arrays in which blocks gave it, so that a merge copies none.</summary>
internal sealed class Pieces(params double[][] arrays)
{
    public double[][] Arrays => arrays;

    public int Length
    {
        get
        {
            var length = 0;
            foreach (var array in arrays)
                length += array.Length;
            return length;
        }
    }

    public Pieces Then(Pieces next) => new([.. arrays, .. next.Arrays]);

    /// <summary>The numbers in one array, after those of a head.</summary>
    public double[] Joined(params ReadOnlySpan<double> head)
    {
        if (head.IsEmpty && arrays is [var only])
            return only;

        var joined = new double[head.Length + Length];
        head.CopyTo(joined);
        var next = head.Length;
        foreach (var array in arrays)
        {
            array.CopyTo(joined, next);
            next += array.Length;
        }

        return joined;
    }
}
