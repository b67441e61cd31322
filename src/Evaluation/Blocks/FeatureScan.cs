using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Answers a <see cref="FeaturesQuery"/>.</summary>
internal sealed class FeatureScan
{
    private readonly CompositeForm form;
    private readonly FeaturesQuery query;
    private readonly Template template;
    private readonly FeatureTiles tiles;

    // The asked rows of a tile by group, and each one's weight.
    private readonly int[] rows = new int[FeatureTiles.Capacity];
    private readonly double[] weights = new double[FeatureTiles.Capacity];

    public FeatureScan(CompositeForm form, FeaturesQuery query)
    {
        this.form = form;
        this.query = query;
        template = LiftedForm.Of(form).Templates[query.Template];
        tiles = new FeatureTiles(template, query.At.Inputs);
    }

    public FeatureSums Over(ScenarioChunks chunks, CancellationToken cancellation)
    {
        var answers = new FeatureSums[chunks.Count];
        for (var k = 0; k < answers.Length; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            answers[k] = Over(chunks[k]);
        }

        return BlockAnswer.MergeAll(answers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTo(
        GroupFeatures[] groups, int[] ends, int feature, ReadOnlySpan<double> values, int[] rows, double[] weights)
    {
        var k = 0;
        for (var group = 0; group < groups.Length; group++)
        {
            // Two sums, so that each addition need not wait for the last.
            double even = 0, odd = 0;
            for (var end = ends[group]; k + 1 < end; k += 2)
            {
                even += weights[k] * values[rows[k]];
                odd += weights[k + 1] * values[rows[k + 1]];
            }

            if (k < ends[group])
                even += weights[k] * values[rows[k++]];
            groups[group].Sums[feature] += even + odd;
        }
    }

    private FeatureSums Over(Chunk chunk)
    {
        var sums = new FeatureSums([]);
        for (var row = 0; row < chunk.Count; row += FeatureTiles.Capacity)
        {
            tiles.MoveTo(chunk, row);
            var (groups, ends) = Sort(query.Groups.AsSpan((int)chunk.First + row, tiles.Count));
            for (var feature = 0; feature < template.Features.Count && groups.Length > 0; feature++)
                AddTo(groups, ends, feature, tiles.Copied(feature), rows, weights);
            sums = sums.Merge(new FeatureSums([.. groups]));
        }

        return sums;
    }

    /// <summary>Orders the tile's asked rows by group, and gives each group with the end of its rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (GroupFeatures[] Groups, int[] Ends) Sort(ReadOnlySpan<int> groupOfRow)
    {
        var keys = new long[groupOfRow.Length];
        var count = 0;
        for (var row = 0; row < keys.Length; row++)
        {
            if (groupOfRow[row] != FeaturesQuery.Unasked)
                keys[count++] = ((long)groupOfRow[row] * FeatureTiles.Capacity) + row;
        }

        Array.Sort(keys, 0, count);
        var probabilities = template.IsWeighted ? tiles.Column(form.ProbabilityColumn!.Value) : [];
        List<GroupFeatures> groups = [];
        var ends = new int[count];
        for (var k = 0; k < count; k++)
        {
            rows[k] = (int)(keys[k] % FeatureTiles.Capacity);
            weights[k] = probabilities.IsEmpty ? 1 : probabilities[rows[k]];
            if (k == 0 || groupOfRow[rows[k]] != groups[^1].Group)
                groups.Add(new GroupFeatures(groupOfRow[rows[k]], new double[template.Features.Count]));
            ends[groups.Count - 1] = k + 1;
        }

        return ([.. groups], ends);
    }
}
