using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Tables;

/// <summary>Turns a table into scenarios.</summary>
internal static class ScenarioTable
{
    /// <summary>Loads columns of a table. Weights are scaled to sum to 1, and rows of weight 0 are left out.</summary>
    public static TableScenarios Load(Table table, IReadOnlyList<int> columns, int? weight, List<string> warnings)
    {
        var rows = table.ReadRows(weight is null ? columns : [.. columns, weight.Value], [], warnings);
        return Weigh(table, [.. columns.Select(column => table.Headers[column].Trim())], rows, weight, ids: null);
    }

    /// <summary>Makes scenarios of numbers that were read.</summary>
    /// <param name="table">Where they came from.</param>
    /// <param name="names">The names of their columns.</param>
    /// <param name="rows">A row for each scenario, whose last column is its weight if it has one.</param>
    /// <param name="weight">The table's column of weights, if any.</param>
    /// <param name="ids">The name of each scenario, if it has one.</param>
    public static TableScenarios Weigh(Table table, string[] names, TableColumns rows, int? weight, string[]? ids)
    {
        var (values, lines) = rows;
        if (weight is null)
            return new(names, values, lines.Length, null, table.FileName, lines) { Names = ids };

        var weights = values[^1];
        if (Array.FindIndex(weights, w => w < 0) is >= 0 and var negative)
            throw table.Error(lines[negative], weight.Value, "holds a negative weight");
        if (weights.Max() is not (> 0 and var largest))
            throw table.Error(lines[0], weight.Value, "holds no weight above 0");

        // Scaling by a power of two keeps the sum finite and rounds nothing.
        var scale = -Math.ILogB(largest);
        var total = weights.Sum(w => Math.ScaleB(w, scale));
        var shares = weights;
        for (var row = 0; row < shares.Length; row++)
            shares[row] = Math.ScaleB(weights[row], scale) / total;

        // Each column takes the place of its original before the next is copied.
        var count = shares.Count(share => share > 0);
        for (var j = 0; j < names.Length; j++)
            values[j] = Kept(values[j], shares, count);
        return new(names, values[..^1], count, Kept(shares, shares, count), table.FileName, Kept(lines, shares, count))
        {
            Names = ids?.Where((_, row) => shares[row] > 0).ToArray(),
        };
    }

    /// <summary>The rows, <paramref name="count"/> in number, whose share is above 0.</summary>
    private static T[] Kept<T>(T[] column, double[] shares, int count)
        where T : struct
    {
        if (count == column.Length)
            return column;
        var kept = new ColumnBuffer<T>(count);
        for (var row = 0; row < column.Length; row++)
        {
            if (shares[row] > 0)
                kept.Add(column[row]);
        }

        return kept.Finish();
    }
}
