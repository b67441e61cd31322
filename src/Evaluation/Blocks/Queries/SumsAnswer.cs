namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>The weighted sum over the scenarios of each output of a kernel.</summary>
internal sealed class SumsAnswer(double[] sums) : BlockAnswer<SumsAnswer>
{
    public double[] Sums => sums;

    public override SumsAnswer Merge(SumsAnswer next)
    {
        var merged = new double[sums.Length];
        var others = next.Sums;
        for (var k = 0; k < merged.Length; k++)
            merged[k] = sums[k] + others[k];
        return new SumsAnswer(merged);
    }

    public override double[] ToWire() => sums;
}
