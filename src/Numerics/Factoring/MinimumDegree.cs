namespace CompositeOpt.Numerics.Factoring;

/// <summary>
/// An order of elimination that keeps a factor sparse: the approximate minimum degree method of Amestoy, Davis and
/// Duff (1996). An eliminated node becomes an element, which stands for the clique of its neighbours, so the graph
/// never grows. Variables with the same neighbours are merged, and leave together. The pivot is the one with the least
/// fill for each node that it stands for, as Rothberg and Eisenstat (1998) estimate that from the degrees.
/// </summary>
internal sealed class MinimumDegree
{
    // A variable's list holds its elements, and then its neighbouring variables.
    private readonly int[] starts, lists, lengths, elementCounts;

    // The nodes that a variable stands for: their number, which is 0 once it is gone, and the chain of them.
    private readonly int[] weights, nextMerged, lastMerged;

    // An element's variables, null once it is absorbed; their weight; and their weight outside the newest element.
    private readonly int[]?[] members;
    private readonly int[] sizes, outside;

    // A bound on each variable's degree, its score, and the variables of each score, doubly linked.
    private readonly int[] degrees, scores, firstOfScore, next, previous;

    // The pivot that last reached each node, and the variable with whose list it was last compared.
    private readonly int[] reachedBy;
    private readonly long[] comparedIn;
    private readonly int[] front, hashes, firstOfHash, nextOfHash, order;
    private int placed, remaining, leastScore;
    private long comparison;

    private MinimumDegree(Graph graph)
    {
        var n = graph.Count;
        starts = graph.Starts;
        lists = (int[])graph.Neighbours.Clone();
        (lengths, elementCounts) = (new int[n], new int[n]);
        (weights, nextMerged, lastMerged) = (new int[n], Graph.Unset(n), new int[n]);
        (members, sizes, outside) = (new int[n][], new int[n], new int[n]);
        (degrees, scores) = (new int[n], new int[n]);
        (firstOfScore, next, previous) = (Graph.Unset(n + 1), new int[n], new int[n]);
        (reachedBy, comparedIn) = (Graph.Unset(n), new long[n]);
        (hashes, firstOfHash, nextOfHash) = (new int[n], Graph.Unset(n), new int[n]);
        (front, order) = (new int[n], new int[n]);
    }

    /// <summary>The nodes in their order of elimination.</summary>
    /// <param name="graph">The pattern.</param>
    /// <param name="mostDegree">The degree above which a node is set aside, to come last.</param>
    /// <param name="isWeak">The nodes that make poor pivots, and so come last among those set aside.</param>
    /// <param name="cancellation">Stops the ordering.</param>
    public static int[] Order(Graph graph, double mostDegree, bool[] isWeak, CancellationToken cancellation)
    {
        var method = new MinimumDegree(graph);
        var dense = method.Start(graph, mostDegree);
        while (method.remaining > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            method.Eliminate(method.TakePivot());
        }

        var keys = Array.ConvertAll(dense, node => graph.Degree(node) + (isWeak[node] ? graph.Count : 0));
        foreach (var index in Graph.Ranking(keys, 2 * graph.Count))
            method.Place(dense[index]);
        return method.order;
    }

    /// <summary>Enters the sparse nodes, and returns the dense ones.</summary>
    private int[] Start(Graph graph, double mostDegree)
    {
        List<int> dense = [];
        for (var node = 0; node < graph.Count; node++)
        {
            lengths[node] = graph.Degree(node);
            lastMerged[node] = node;
            if (lengths[node] > mostDegree)
                dense.Add(node);
            else
                weights[node] = 1;
        }

        remaining = graph.Count - dense.Count;
        for (var node = graph.Count - 1; node >= 0; node--)
        {
            if (weights[node] == 0)
                continue;
            foreach (var neighbour in graph[node])
                degrees[node] += weights[neighbour];
            Link(node, 0);
        }

        return [.. dense];
    }

    private int TakePivot()
    {
        while (firstOfScore[leastScore] < 0)
            leastScore++;
        var pivot = firstOfScore[leastScore];
        Unlink(pivot);
        return pivot;
    }

    private void Eliminate(int pivot)
    {
        Retire(pivot);
        var variables = front.AsSpan(0, GatherFront(pivot));
        MeasureElements(pivot, variables);
        foreach (var variable in variables)
            Prune(pivot, variable);
        foreach (var variable in variables)
            MergeAlike(variable);

        var count = 0;
        foreach (var variable in variables)
        {
            sizes[pivot] += weights[variable];
            if (weights[variable] > 0)
                front[count++] = variable;
        }

        members[pivot] = front.AsSpan(0, count).ToArray();
        foreach (var variable in variables[..count])
        {
            degrees[variable] = Math.Min(degrees[variable] + sizes[pivot], remaining) - weights[variable];
            Link(variable, sizes[pivot] - weights[variable]);
        }
    }

    /// <summary>Lists the pivot's neighbours, direct or through its elements, which it absorbs.</summary>
    private int GatherFront(int pivot)
    {
        var count = 0;
        var list = lists.AsSpan(starts[pivot], lengths[pivot]);
        foreach (var element in list[..elementCounts[pivot]])
        {
            count = AddToFront(pivot, members[element], count);
            members[element] = null;
        }

        return AddToFront(pivot, list[elementCounts[pivot]..], count);
    }

    private int AddToFront(int pivot, ReadOnlySpan<int> variables, int count)
    {
        foreach (var variable in variables)
        {
            if (weights[variable] == 0 || reachedBy[variable] == pivot)
                continue;
            reachedBy[variable] = pivot;
            front[count++] = variable;
            Unlink(variable);
        }

        return count;
    }

    private void MeasureElements(int pivot, ReadOnlySpan<int> variables)
    {
        foreach (var variable in variables)
        {
            var weight = weights[variable];
            foreach (var element in lists.AsSpan(starts[variable], elementCounts[variable]))
            {
                outside[element] = (reachedBy[element] == pivot ? outside[element] : sizes[element]) - weight;
                reachedBy[element] = pivot;
            }
        }
    }

    /// <summary>
    /// Replaces with the new element all that it covers in a variable's list, and bounds the degree outside it.
    /// </summary>
    private void Prune(int pivot, int variable)
    {
        var list = lists.AsSpan(starts[variable], lengths[variable]);
        var kept = 0;
        long degree = 0, hash = 0;
        foreach (var element in list[..elementCounts[variable]])
        {
            if (outside[element] == 0)
                members[element] = null;
            if (members[element] is null)
                continue;
            degree += outside[element];
            hash += element;
            list[kept++] = element;
        }

        var elements = kept;
        foreach (var neighbour in list[elementCounts[variable]..])
        {
            if (weights[neighbour] == 0 || reachedBy[neighbour] == pivot)
                continue;
            degree += weights[neighbour];
            hash += neighbour;
            list[kept++] = neighbour;
        }

        // With no neighbour outside the new element, it can follow the pivot at no cost.
        if (kept == 0)
        {
            Retire(variable);
            return;
        }

        // There is room, since the list has lost the pivot or one of its elements.
        list[kept] = list[elements];
        list[elements] = pivot;
        elementCounts[variable] = elements + 1;
        lengths[variable] = kept + 1;
        degrees[variable] = (int)Math.Min(degrees[variable], degree);
        hashes[variable] = (int)(hash % hashes.Length);
        nextOfHash[variable] = firstOfHash[hashes[variable]];
        firstOfHash[hashes[variable]] = variable;
    }

    /// <summary>Merges the variables that have equal lists, among those with this one's hash.</summary>
    private void MergeAlike(int variable)
    {
        var first = firstOfHash[hashes[variable]];
        firstOfHash[hashes[variable]] = -1;
        for (var keeper = first; keeper >= 0 && nextOfHash[keeper] >= 0; keeper = nextOfHash[keeper])
        {
            if (weights[keeper] == 0)
                continue;
            comparison++;
            foreach (var node in lists.AsSpan(starts[keeper], lengths[keeper]))
                comparedIn[node] = comparison;
            for (var other = nextOfHash[keeper]; other >= 0; other = nextOfHash[other])
            {
                if (weights[other] == 0 || lengths[other] != lengths[keeper] || !IsAllCompared(other))
                    continue;
                weights[keeper] += weights[other];
                weights[other] = 0;
                nextMerged[lastMerged[keeper]] = other;
                lastMerged[keeper] = lastMerged[other];
            }
        }
    }

    private bool IsAllCompared(int variable)
    {
        foreach (var node in lists.AsSpan(starts[variable], lengths[variable]))
        {
            if (comparedIn[node] != comparison)
                return false;
        }

        return true;
    }

    private void Retire(int variable)
    {
        remaining -= weights[variable];
        weights[variable] = 0;
        Place(variable);
    }

    private void Place(int variable)
    {
        for (var node = variable; node >= 0; node = nextMerged[node])
            order[placed++] = node;
    }

    /// <summary>Files a variable by the root of its fill, which leaves out the clique of its newest element.</summary>
    private void Link(int variable, double clique)
    {
        double degree = degrees[variable];
        var score = (int)Math.Sqrt(Math.Max(0, degree * degree - clique * clique) / weights[variable]);
        var first = firstOfScore[score];
        scores[variable] = score;
        next[variable] = first;
        previous[variable] = -1;
        if (first >= 0)
            previous[first] = variable;
        firstOfScore[score] = variable;
        leastScore = Math.Min(leastScore, score);
    }

    private void Unlink(int variable)
    {
        var (before, after) = (previous[variable], next[variable]);
        if (after >= 0)
            previous[after] = before;
        if (before >= 0)
            next[before] = after;
        else
            firstOfScore[scores[variable]] = after;
    }
}
