using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>Asks for the weighted sums of a template's features over some groups of scenarios.</summary>
/// <param name="At">The measures of the data, which a feature may hold.</param>
/// <param name="Template">The template's place in the lifted form.</param>
/// <param name="Groups">The group of every scenario, or <see cref="Unasked"/>.</param>
internal sealed record FeaturesQuery(MeasurePoint At, int Template, int[] Groups)
    : BlockQuery<FeatureSums>(QueryKind.Features, At)
{
    public const int Unasked = -1;

    public override double[] ParametersToWire() => [Template, .. Groups];

    public override FeatureSums ReadAnswer(double[] wire, CompositeForm form) => FeatureSums.Read(wire);
}

/// <summary>The sum of each feature over one group.</summary>
internal sealed record GroupFeatures(int Group, double[] Sums);

/// <summary>The sums for the groups that some scenarios have members of, in the groups' order.</summary>
internal sealed class FeatureSums(List<GroupFeatures> groups) : BlockAnswer<FeatureSums>
{
    public List<GroupFeatures> Groups => groups;

    public static FeatureSums Read(ReadOnlySpan<double> wire)
    {
        List<GroupFeatures> groups = [];
        while (wire is [var group, var length, .. var rest])
        {
            groups.Add(new GroupFeatures((int)group, rest[..(int)length].ToArray()));
            wire = rest[(int)length..];
        }

        return new FeatureSums(groups);
    }

    public override FeatureSums Merge(FeatureSums next)
    {
        List<GroupFeatures> merged = [];
        var k = 0;
        foreach (var other in next.Groups)
        {
            for (; k < groups.Count && groups[k].Group < other.Group; k++)
                merged.Add(groups[k]);
            var isShared = k < groups.Count && groups[k].Group == other.Group;
            merged.Add(isShared ? other with { Sums = Added(groups[k].Sums, other.Sums) } : other);
            k += isShared ? 1 : 0;
        }

        merged.AddRange(groups.Skip(k));
        return new FeatureSums(merged);
    }

    public override double[] ToWire()
    {
        var wire = new double[groups.Sum(group => 2 + group.Sums.Length)];
        var next = 0;
        foreach (var (group, sums) in groups)
        {
            wire[next] = group;
            wire[next + 1] = sums.Length;
            sums.CopyTo(wire, next + 2);
            next += 2 + sums.Length;
        }

        return wire;
    }

    private static double[] Added(double[] first, double[] second) =>
        new SumsAnswer(first).Merge(new SumsAnswer(second)).Sums;
}
