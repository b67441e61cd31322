using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Answers a <see cref="FeaturesQuery"/>.</summary>
internal sealed class FeatureScan
{
    /// <summary>So many features are summed side by side, so that no addition waits for the one before it.</summary>
    private const int Band = 8;

    /// <summary>The distance between them: a cache line more than a tile, or all would share one cache set.</summary>
    private const int Stride = FeatureTiles.Capacity + 8;

    private readonly CompositeForm form;
    private readonly FeaturesQuery query;
    private readonly Template template;
    private readonly FeatureTiles tiles;

    // The asked rows of a tile by group, and each one's weight.
    private readonly int[] rows = new int[FeatureTiles.Capacity];
    private readonly double[] weights = new double[FeatureTiles.Capacity];

    // The values of a band of features. Reading a column in order first is far faster than jumping about in memory.
    private readonly double[] band = new double[Band * Stride];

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
            for (var first = 0; first < template.Features.Count && groups.Length > 0; first += Band)
                Sum(first, Math.Min(Band, template.Features.Count - first), groups, ends);
            sums = sums.Merge(new FeatureSums([.. groups]));
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Pair(ref double row, int feature) =>
        Vector128.Create(Unsafe.Add(ref row, feature * Stride), Unsafe.Add(ref row, (feature + 1) * Stride));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(int first, int count, GroupFeatures[] groups, int[] ends)
    {
        for (var feature = 0; feature < count; feature++)
            tiles.CopyTo(first + feature, band.AsSpan(feature * Stride));

        Span<double> sums = stackalloc double[Band];
        for (int group = 0, k = 0; group < groups.Length; group++)
        {
            Vector128<double> a = default, b = default, c = default, d = default;
            for (var end = ends[group]; k < end; k++)
            {
                ref var row = ref band[rows[k]];
                var weight = Vector128.Create(weights[k]);
                a += weight * Pair(ref row, 0);
                b += weight * Pair(ref row, 2);
                c += weight * Pair(ref row, 4);
                d += weight * Pair(ref row, 6);
            }

            a.CopyTo(sums);
            b.CopyTo(sums[2..]);
            c.CopyTo(sums[4..]);
            d.CopyTo(sums[6..]);
            sums[..count].CopyTo(groups[group].Sums.AsSpan(first));
        }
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
