using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the sums of the values and slopes in each group of a mean or a total that is divided.</summary>
internal sealed record GroupCutsQuery(MeasurePoint At) : BlockQuery<GroupSumsAnswer>(QueryKind.Cut, At)
{
    public override GroupSumsAnswer ReadAnswer(double[] wire, CompositeForm form) => GroupSumsAnswer.Read(wire);
}

/// <summary>One block's sums for the first group that it meets, followed by those for the groups after that.</summary>
internal sealed record GroupRun(int FirstGroup, double[] Sums);

/// <summary>
/// The sums of each block by group. Groups do not line up with the tree of blocks, so a merge keeps the blocks' sums
/// apart, and <see cref="Totals"/> adds them in order.
/// </summary>
internal sealed class GroupSumsAnswer(params GroupRun[] runs) : BlockAnswer<GroupSumsAnswer>
{
    public GroupRun[] Runs => runs;

    public static GroupSumsAnswer Read(ReadOnlySpan<double> wire)
    {
        List<GroupRun> runs = [];
        while (wire[0] < 0)
        {
            var end = 2 - (int)wire[0];
            runs.Add(new GroupRun((int)wire[1], wire[2..end].ToArray()));
            wire = wire[end..];
        }

        return new GroupSumsAnswer([.. runs, new GroupRun((int)wire[0], wire[1..].ToArray())]);
    }

    /// <summary>For each group, its <paramref name="width"/> sums times a weight.</summary>
    public double[][] Totals(int groups, int width, double weight)
    {
        var totals = new double[groups][];
        for (var group = 0; group < groups; group++)
            totals[group] = new double[width];
        foreach (var (firstGroup, sums) in runs)
        {
            for (var group = 0; group < sums.Length / width; group++)
                Dense.Add(totals[firstGroup + group], weight, sums.AsSpan(group * width, width));
        }

        return totals;
    }

    public override GroupSumsAnswer Merge(GroupSumsAnswer next) => new([.. runs, .. next.Runs]);

    /// <summary>Each run's first group and sums. Before any run but the last stands minus its number of sums.</summary>
    public override double[] ToWire()
    {
        List<double> earlier = [];
        foreach (var run in runs.AsSpan(..^1))
            earlier.AddRange([-run.Sums.Length, run.FirstGroup, .. run.Sums]);
        return [.. earlier, runs[^1].FirstGroup, .. runs[^1].Sums];
    }
}
