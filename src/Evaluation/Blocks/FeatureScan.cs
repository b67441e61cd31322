using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Answers a <see cref="FeaturesQuery"/>.</summary>
internal sealed class FeatureScan
{
    /// <summary>From so many members in a tile, a product with all its rows is faster than picking them out.</summary>
    private const int FewestMasked = 48;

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

    private FeatureSums Over(Chunk chunk)
    {
        var sums = new FeatureSums([]);
        for (var row = 0; row < chunk.Count; row += FeatureTiles.Capacity)
        {
            tiles.MoveTo(chunk, row);
            var (groups, ends) = Sort(query.Groups.AsSpan((int)chunk.First + row, tiles.Count));
            var masks = Masks(ends.AsSpan(0, groups.Length));
            for (var feature = 0; feature < template.Features.Count && groups.Length > 0; feature++)
                Sum(feature, groups, ends, masks);
            sums = sums.Merge(new FeatureSums([.. groups]));
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(int feature, GroupFeatures[] groups, int[] ends, double[]?[] masks)
    {
        var values = tiles.Copied(feature);
        for (int group = 0, k = 0; group < groups.Length; k = ends[group++])
        {
            var mask = masks[group];
            var sum = mask is null ? 0 : Dense.Dot(mask, values);
            for (; mask is null && k < ends[group]; k++)
                sum += weights[k] * values[rows[k]];
            groups[group].Sums[feature] = sum;
        }
    }

    /// <summary>For each large group, the weight in it of every row of the tile.</summary>
    private double[]?[] Masks(ReadOnlySpan<int> ends)
    {
        var masks = new double[]?[ends.Length];
        for (int group = 0, k = 0; group < ends.Length; k = ends[group++])
        {
            var mask = masks[group] = ends[group] - k >= FewestMasked ? new double[tiles.Count] : null;
            for (; mask is not null && k < ends[group]; k++)
                mask[rows[k]] = weights[k];
        }

        return masks;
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
                groups.Add(new(groupOfRow[rows[k]], GC.AllocateUninitializedArray<double>(template.Features.Count)));
            ends[groups.Count - 1] = k + 1;
        }

        return ([.. groups], ends);
    }
}
