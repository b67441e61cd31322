namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Sums over a fixed binary tree. A block of 2^k chunks is a subtree of the tree over all chunks, so the total has the
/// same bits however the scenarios are divided among blocks of such sizes.
/// </summary>
internal static class PairwiseSum
{
    /// <summary>The sums of the first <paramref name="width"/> entries of the parts.</summary>
    public static double[] Of(IReadOnlyList<double[]> parts, int width)
    {
        var sums = new double[width];
        var level = new double[parts.Count];
        for (var entry = 0; entry < width && level.Length > 0; entry++)
        {
            for (var k = 0; k < level.Length; k++)
                level[k] = parts[k][entry];
            for (var gap = 1; gap < level.Length; gap *= 2)
            {
                for (var k = 0; k + gap < level.Length; k += 2 * gap)
                    level[k] += level[k + gap];
            }

            sums[entry] = level[0];
        }

        return sums;
    }
}
