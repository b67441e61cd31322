using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Programs;

/// <summary>Where a column's value or a row's activity is held.</summary>
internal enum Activity : byte
{
    Inactive,
    AtLower,
    AtUpper,
}

/// <summary>A primal–dual point within its bounds, and its <see cref="Residuals.Error"/>.</summary>
internal sealed record Candidate(double[] Point, double Error)
{
    public bool IsAccepted => Error <= 1;

    /// <summary>The point with each column moved into its bounds, and each multiplier of the wrong sign at 0.</summary>
    public static Candidate Of(ScaledProgram program, double[] point)
    {
        var clipped = new double[point.Length];
        for (var node = 0; node < point.Length; node++)
        {
            var (value, lower, upper) = (point[node], program.Lower[node], program.Upper[node]);
            if (node < program.ColumnCount)
                clipped[node] = Math.Min(Math.Max(value, lower), upper);
            else if (double.IsFinite(value > 0 ? upper : lower))
                clipped[node] = value;
        }

        return new Candidate(clipped, new Residuals(program, clipped).Error());
    }

    public Candidate Or(Candidate? other) => other is null || Error <= other.Error ? this : other;
}

/// <summary>
/// Projects a nearly optimal point onto the optimal face (Mehrotra and Ye, 1993). Active columns go exactly to their
/// bounds and inactive rows lose their multipliers. The other entries then change as little as will make the active
/// rows hold, and the other columns' reduced costs cancel, to rounding.
/// </summary>
internal sealed class Polish(ScaledProgram program, double[] start, Activity[] activities)
{
    /// <summary>
    /// The proximal weight that makes the equations regular, relative to the ratio of dual to primal sizes. At the root
    /// of the rounding, it disturbs the solution no more than the rounding that it causes does.
    /// </summary>
    private const double Regularisation = 1e-8;

    /// <summary>The least share of that weight that an equation has. With less, rounding spoils the factor.</summary>
    private const double LeastWeight = 1e-2;

    /// <summary>Each step of refinement gains several digits, unless the equations have no solution.</summary>
    private const int MostSteps = 12;

    /// <summary>So many steps that neither halve the residual nor meet more equations show there is none.</summary>
    private const int Patience = 2;

    /// <summary>An equation within this share of its tolerance is left alone, so as not to spread its noise.</summary>
    private const double ToleranceShare = 0.1;

    /// <summary>An entry below this share of the largest of its kind is the noise of one that is 0.</summary>
    private const double Noise = 1e-15;

    /// <summary>So is one below this share of the largest, if the projection has made it collapse.</summary>
    private const double CollapsedNoise = 1e-12;

    /// <summary>An entry has collapsed if it is below this share of what it was.</summary>
    private const double Collapse = 1e-3;

    /// <summary>A guess at the active set that is nearly right is mended in so many rounds.</summary>
    private const int MostRounds = 3;

    /// <summary>The best point found. The activities are changed where they prove wrong.</summary>
    public Candidate? Run(CancellationToken cancellation)
    {
        Candidate? best = null;
        for (var round = 0; round < MostRounds; round++)
        {
            var point = Project(cancellation);
            if (point is null)
                break;
            best = Candidate.Of(program, point).Or(best);
            if (best.IsAccepted)
                break;
            var isChanged = MendActivities(point);
            if (!isChanged)
                break;
        }

        return best;
    }

    private double BoundOf(int node) =>
        activities[node] == Activity.AtLower ? program.Lower[node] : program.Upper[node];

    private double[]? Project(CancellationToken cancellation)
    {
        double[] point = [.. start];
        List<int> unknowns = [];
        for (var node = 0; node < point.Length; node++)
        {
            var isColumn = node < program.ColumnCount;
            if (isColumn == (activities[node] == Activity.Inactive))
                unknowns.Add(node);
            else
                point[node] = isColumn ? BoundOf(node) : 0;
        }

        int[] nodes = [.. unknowns];
        var factor = Factor(nodes, cancellation);
        if (factor is null)
            return null;

        var change = new double[nodes.Length];
        var (least, fewest, idle) = (double.PositiveInfinity, int.MaxValue, 0);
        for (var step = 0; step < MostSteps; step++)
        {
            FindMisses(point, nodes, change);
            var (miss, count) = (change.Largest(), Dense.CountNonzero(change));
            idle = miss < least / 2 || count < fewest ? 0 : idle + 1;
            fewest = Math.Min(fewest, count);
            least = Math.Min(least, miss);
            if (miss == 0 || idle == Patience)
                break;
            factor.Solve(change, change);
            for (var k = 0; k < nodes.Length; k++)
                point[nodes[k]] += change[k];
            DropNoise(point, nodes);
        }

        return point;
    }

    private void FindMisses(double[] point, int[] nodes, double[] misses)
    {
        var residuals = new Residuals(program, point);
        for (var k = 0; k < nodes.Length; k++)
        {
            var node = nodes[k];
            var miss = (node < program.ColumnCount ? 0 : BoundOf(node)) - residuals.Sums[node];
            misses[k] = Math.Abs(miss) <= ToleranceShare * residuals.Tolerance(node) ? 0 : miss;
        }
    }

    private void DropNoise(double[] point, int[] nodes)
    {
        var largestValue = Dense.Largest(point.AsSpan(0, program.ColumnCount));
        var largestMultiplier = Dense.Largest(point.AsSpan(program.ColumnCount));
        foreach (var node in nodes)
        {
            var largest = node < program.ColumnCount ? largestValue : largestMultiplier;
            var collapsed = Math.Min(Collapse * Math.Abs(start[node]), CollapsedNoise * largest);
            if (Math.Abs(point[node]) < Math.Max(Noise * largest, collapsed))
                point[node] = 0;
        }
    }

    private SparseLdl? Factor(int[] nodes, CancellationToken cancellation)
    {
        var matrix = Restrict(program.Couplings, nodes);
        var isWeak = Array.ConvertAll(nodes, node => node >= program.ColumnCount && !program.IsLinear);
        var elimination = new Elimination(Peeling.ByDegree(Graph.Of(matrix), isWeak), cancellation);
        if (!elimination.Fits)
            return null;

        var factor = new SparseLdl(new Panels(elimination), matrix, cancellation);
        factor.Factor(Diagonal(nodes));
        return factor;
    }

    /// <summary>
    /// Where dependent equations disagree by rounding, each is left a share that goes as its proximal term. So that
    /// term is smaller in an equation whose own terms are small.
    /// </summary>
    private double[] Diagonal(int[] nodes)
    {
        var n = program.ColumnCount;
        var stiffness = NewtonSystem.Stiffness(program, start);
        var sizes = new Residuals(program, start).Sizes;
        double force = 0, length = 0;
        for (var node = 0; node < sizes.Length; node++)
        {
            force += node < n ? sizes[node] / n : 0;
            length += node < n ? 0 : sizes[node] / (sizes.Length - n);
        }

        var diagonal = new double[nodes.Length];
        for (var k = 0; k < nodes.Length; k++)
        {
            var (node, mean) = (nodes[k], nodes[k] < n ? force : length);
            var weight = Regularisation * (sizes[node] < mean ? Math.Max(sizes[node] / mean, LeastWeight) : 1);
            diagonal[k] = node < n
                ? Math.Max(program.Curvature[node] * (1 + Regularisation), weight * stiffness)
                : -weight / stiffness;
        }

        return diagonal;
    }

    private static SparseMatrix Restrict(SparseMatrix matrix, int[] nodes)
    {
        var graph = Graph.Of(matrix);
        var indices = Graph.Unset(matrix.RowCount);
        for (var k = 0; k < nodes.Length; k++)
            indices[nodes[k]] = k;

        var starts = new int[nodes.Length + 1];
        for (var k = 0; k < nodes.Length; k++)
        {
            var count = 0;
            foreach (var neighbour in graph[nodes[k]])
                count += indices[neighbour] >= 0 ? 1 : 0;
            starts[k + 1] = starts[k] + count;
        }

        var (rows, values) = (new int[starts[^1]], new double[starts[^1]]);
        for (var k = 0; k < nodes.Length; k++)
        {
            for (int entry = matrix.Starts[nodes[k]], next = starts[k]; next < starts[k + 1]; entry++)
            {
                rows[next] = indices[matrix.Rows[entry]];
                values[next] = matrix.Values[entry];
                next += rows[next] >= 0 ? 1 : 0;
            }
        }

        return new SparseMatrix(nodes.Length, starts, rows, values);
    }

    /// <summary>Activates what the point violates, and releases what it holds with a force of the wrong sign.</summary>
    private bool MendActivities(double[] point)
    {
        var residuals = new Residuals(program, point);
        var isChanged = false;
        for (var node = 0; node < point.Length; node++)
        {
            var isColumn = node < program.ColumnCount;
            var value = isColumn ? point[node] : residuals.Sums[node];
            var downward = !isColumn ? -point[node] : residuals.HasCancelled(node) ? 0 : residuals.Sums[node];
            var mended = activities[node] switch
            {
                _ when program.Lower[node] == program.Upper[node] => activities[node],
                Activity.Inactive when value < program.Lower[node] => Activity.AtLower,
                Activity.Inactive when value > program.Upper[node] => Activity.AtUpper,
                Activity.AtLower when downward < 0 => Activity.Inactive,
                Activity.AtUpper when downward > 0 => Activity.Inactive,
                var same => same,
            };
            isChanged |= mended != activities[node];
            activities[node] = mended;
        }

        return isChanged;
    }
}
