using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Numerics.Programs;

/// <summary>
/// A program in <see cref="NodeUnits"/>, without its fixed columns and free rows. Its nodes are the columns and then
/// the rows. A primal–dual point has one entry for each: a column's value, or a row's multiplier, which is positive on
/// an upper side and so the negative of its dual.
/// </summary>
internal sealed class ScaledProgram
{
    private readonly LinearProgram program;
    private readonly SparseMatrix? hessian;

    // The index of each node among the caller's columns and rows, and the node of each of those, or −1.
    private readonly int[] origins, nodes;
    private readonly NodeUnits units;

    public ScaledProgram(LinearProgram program, SparseMatrix? hessian)
    {
        this.program = program;
        this.hessian = hessian;
        var n = program.Cost.Length;
        double[] lower = [.. program.Lower, .. program.RowLower], upper = [.. program.Upper, .. program.RowUpper];
        double[] cost = [.. program.Cost];
        List<int> kept = [];
        nodes = new int[lower.Length];
        for (var k = 0; k < nodes.Length; k++)
        {
            var isFixed = k < n && lower[k] == upper[k];
            var isFree = k >= n && double.IsNegativeInfinity(lower[k]) && double.IsPositiveInfinity(upper[k]);
            nodes[k] = isFixed || isFree ? -1 : kept.Count;
            if (isFixed)
                MoveToSides(k, cost, lower, upper);
            if (nodes[k] >= 0)
                kept.Add(k);
            if (k < n)
                ColumnCount = kept.Count;
        }

        origins = [.. kept];
        Cost = Kept(cost)[..ColumnCount];
        (Lower, Upper) = (Kept(lower), Kept(upper));
        Curvature = new double[ColumnCount];
        Couplings = Couple();
        units = NodeUnits.Of(this);
        units.Restate(this);
    }

    public int ColumnCount { get; }

    public int NodeCount => origins.Length;

    public bool IsLinear => hessian is null;

    public double[] Cost { get; }

    /// <summary>The diagonal of H.</summary>
    public double[] Curvature { get; }

    /// <summary>The symmetric matrix [H Aᵀ; A 0] without its diagonal. A column has H's entries first.</summary>
    public SparseMatrix Couplings { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>What a cost of 1 is to the caller.</summary>
    public double CostUnit => units.Cost;

    /// <summary>What a node's value or activity of 1 is to the caller.</summary>
    public double UnitOf(int node) => units.Values[node];

    /// <summary>The node of a column, or of a row numbered after the columns; −1 if it was left out.</summary>
    public int NodeOf(int variable) => nodes[variable];

    /// <summary>A primal–dual point as the caller's solution.</summary>
    public LinearSolution Solution(double[] point)
    {
        double[] values = [.. program.Lower];
        var duals = new double[program.RowLower.Length];
        for (var node = 0; node < ColumnCount; node++)
            values[origins[node]] = point[node] * units.Values[node];
        for (var node = ColumnCount; node < NodeCount; node++)
            duals[origins[node] - values.Length] = 0 - point[node] * units.Cost / units.Values[node];

        var objective = Dense.Dot(program.Cost, values);
        for (var j = 0; hessian is not null && j < values.Length; j++)
        {
            for (var k = hessian.Starts[j]; k < hessian.Starts[j + 1] && values[j] != 0; k++)
                objective += hessian.Values[k] * values[j] * values[hessian.Rows[k]] / 2;
        }

        return new LinearSolution(LinearStatus.Optimal, objective, values, duals, null);
    }

    /// <summary>The caller's solution as a primal–dual point.</summary>
    public double[] PointOf(LinearSolution solution)
    {
        var point = new double[NodeCount];
        for (var node = 0; node < ColumnCount; node++)
            point[node] = solution.Point[origins[node]] / units.Values[node];
        for (var node = ColumnCount; node < NodeCount; node++)
            point[node] = -solution.Duals[origins[node] - solution.Point.Length] * units.Values[node] / units.Cost;
        return point;
    }

    private double[] Kept(double[] entries)
    {
        var kept = new double[origins.Length];
        for (var node = 0; node < kept.Length && origins[node] < entries.Length; node++)
            kept[node] = entries[origins[node]];
        return kept;
    }

    private void MoveToSides(int column, double[] cost, double[] lower, double[] upper)
    {
        var value = lower[column];
        var (_, starts, rows, values) = program.Matrix;
        for (var k = starts[column]; k < starts[column + 1]; k++)
        {
            lower[cost.Length + rows[k]] -= values[k] * value;
            upper[cost.Length + rows[k]] -= values[k] * value;
        }

        for (var k = hessian?.Starts[column] ?? 0; hessian is not null && k < hessian.Starts[column + 1]; k++)
            cost[hessian.Rows[k]] += hessian.Values[k] * value;
    }

    private SparseMatrix Couple()
    {
        var rowNodes = nodes[program.Cost.Length..];
        var starts = new int[NodeCount + 1];
        for (var node = 0; node < ColumnCount; node++)
        {
            foreach (var column in RowsOf(hessian, origins[node]))
                starts[node + 1] += nodes[column] >= 0 && nodes[column] != node ? 1 : 0;
            var count = 0;
            foreach (var row in RowsOf(program.Matrix, origins[node]))
            {
                if (rowNodes[row] < 0)
                    continue;
                count++;
                starts[rowNodes[row] + 1]++;
            }

            starts[node + 1] += count;
        }

        for (var node = 0; node < NodeCount; node++)
            starts[node + 1] += starts[node];
        var neighbours = GC.AllocateUninitializedArray<int>(starts[^1]);
        var couplings = new SparseMatrix(
            NodeCount, starts, neighbours, GC.AllocateUninitializedArray<double>(neighbours.Length));
        var next = (int[])starts.Clone();
        for (var node = 0; node < ColumnCount; node++)
        {
            if (hessian is not null)
                CopyHessian(hessian, node, couplings, next);
            CopyColumn(node, rowNodes, couplings, next);
        }

        return couplings;
    }

    private static ReadOnlySpan<int> RowsOf(SparseMatrix? matrix, int column) =>
        matrix is null ? [] : matrix.Rows.AsSpan(matrix.Starts[column]..matrix.Starts[column + 1]);

    private void CopyHessian(SparseMatrix source, int node, SparseMatrix couplings, int[] next)
    {
        var (_, starts, rows, values) = source;
        for (var k = starts[origins[node]]; k < starts[origins[node] + 1]; k++)
        {
            var other = nodes[rows[k]];
            if (other == node)
                Curvature[node] = values[k];
            if (other == node || other < 0)
                continue;
            couplings.Rows[next[node]] = other;
            couplings.Values[next[node]++] = values[k];
        }
    }

    private void CopyColumn(int node, int[] rowNodes, SparseMatrix couplings, int[] next)
    {
        var (_, starts, rows, values) = program.Matrix;
        var (_, _, neighbours, entries) = couplings;
        var place = next[node];
        for (int k = starts[origins[node]], end = starts[origins[node] + 1]; k < end; k++)
        {
            var row = rowNodes[rows[k]];
            if (row < 0)
                continue;
            neighbours[place] = row;
            entries[place++] = values[k];
            neighbours[next[row]] = node;
            entries[next[row]++] = values[k];
        }
    }
}
