namespace CompositeOpt.Numerics.Algebra;

/// <summary>Tests a dense symmetric matrix by the signs of the pivots of a blocked LDLᵀ.</summary>
internal static class Definiteness
{
    /// <summary>The columns that are eliminated one by one, before one blocked update passes them on.</summary>
    private const int PanelWidth = 32;

    /// <summary>Whether a matrix is positive definite. It is overwritten.</summary>
    /// <remarks>The zeros with which columns end are skipped, so a band is cheap.</remarks>
    public static unsafe bool IsPositive(double[] matrix, int order)
    {
        var update = new RankUpdate();
        var reciprocals = stackalloc double[PanelWidth];
        var bottom = 0;
        for (var first = 0; first < order; first += PanelWidth)
        {
            var end = Math.Min(first + PanelWidth, order);
            for (var j = first; j < end; j++)
            {
                var lastEntry = matrix.AsSpan(j * order, order).LastIndexOfAnyExcept(0);
                bottom = Math.Max(bottom, Math.Max(lastEntry, j) + 1);
                var column = matrix.AsSpan((j * order) + j, bottom - j);
                for (var k = first; k < j; k++)
                {
                    var earlier = matrix.AsSpan((k * order) + j, column.Length);
                    Dense.Add(column, -earlier[0] * reciprocals[k - first], earlier);
                }

                if (!(column[0] > 0))
                    return false;
                reciprocals[j - first] = 1 / column[0];
            }

            if (bottom == end)
                continue;
            fixed (double* entries = matrix)
            {
                var whole = new Block(entries, order);
                var rest = bottom - end;
                update.Subtract(whole.From(end, end), whole.From(end, first), reciprocals, rest, rest, end - first);
            }
        }

        return true;
    }
}
