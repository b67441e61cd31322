namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// An order of elimination that keeps a Cholesky factor sparse: always a variable with the fewest neighbours.
/// </summary>
internal static class MinimumDegree
{
    /// <summary>Orders the variables of a matrix that is a sum of dense blocks.</summary>
    /// <returns>
    /// Each variable's position, and for each position the rising positions below the diagonal of its column.
    /// </returns>
    public static (int[] Positions, int[][] Columns) Order(
        int count, IEnumerable<int[]> blocks, CancellationToken cancellation)
    {
        var neighbours = new HashSet<int>[count];
        for (var j = 0; j < count; j++)
            neighbours[j] = [];
        int[] previous = [];
        foreach (var block in blocks)
        {
            if (!block.AsSpan().SequenceEqual(previous))
                Join(neighbours, block, cancellation);
            previous = block;
        }

        PriorityQueue<int, long> queue = new();
        long Priority(int j) => (long)neighbours[j].Count * count + j;
        for (var j = 0; j < count; j++)
            queue.Enqueue(j, Priority(j));

        var positions = new int[count];
        var columns = new int[count][];
        var placed = 0;
        Array.Fill(positions, -1);
        while (queue.TryDequeue(out var next, out var priority))
        {
            if (positions[next] >= 0 || priority != Priority(next))
                continue;

            // What remains is nearly full, and is quicker to treat as full.
            if (2 * neighbours[next].Count >= count - placed)
                break;
            int[] column = [.. neighbours[next]];
            positions[next] = placed;
            columns[placed] = column;
            placed++;
            foreach (var j in column)
                neighbours[j].Remove(next);
            Join(neighbours, column, cancellation);
            foreach (var j in column)
                queue.Enqueue(j, Priority(j));
        }

        var sparse = placed;
        for (var j = 0; j < count; j++)
        {
            if (positions[j] >= 0)
                continue;
            positions[j] = placed;
            placed++;
            columns[positions[j]] = [.. Enumerable.Range(placed, count - placed)];
        }

        foreach (var column in columns.AsSpan(0, sparse))
        {
            for (var k = 0; k < column.Length; k++)
                column[k] = positions[column[k]];
            Array.Sort(column);
        }

        return (positions, columns);
    }

    private static void Join(HashSet<int>[] neighbours, int[] block, CancellationToken cancellation)
    {
        foreach (var i in block)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var j in block)
            {
                if (i != j)
                    neighbours[i].Add(j);
            }
        }
    }
}
