using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Programs;

/// <summary>The inequality <c>Sign·(value − Bound) ≥ 0</c> on a column's value or a row's activity.</summary>
internal readonly record struct Side(int Node, double Sign, double Bound);

/// <summary>A primal–dual point with a positive slack and a positive dual for each side; or a change in one.</summary>
internal sealed class Variables(int nodeCount, int sideCount)
{
    public double[] Point { get; } = new double[nodeCount];

    public double[] Slacks { get; } = new double[sideCount];

    public double[] Duals { get; } = new double[sideCount];
}

/// <summary>The present point of the interior-point method, and its errors in the KKT conditions.</summary>
internal sealed class InteriorIterate
{
    /// <summary>The gap is measured against the objective, or against this if that is smaller.</summary>
    private const double LeastObjective = 1e-6;

    private readonly ScaledProgram program;
    private readonly SparseLdl factor;

    public InteriorIterate(ScaledProgram program, SparseLdl factor)
    {
        this.program = program;
        this.factor = factor;
        var count = 0;
        var sides = new Side[2 * program.NodeCount];
        for (var node = 0; node < program.NodeCount; node++)
        {
            if (double.IsFinite(program.Lower[node]) && !IsEquality(node))
                sides[count++] = new Side(node, 1, program.Lower[node]);
            if (double.IsFinite(program.Upper[node]) && !IsEquality(node))
                sides[count++] = new Side(node, -1, program.Upper[node]);
        }

        Array.Resize(ref sides, count);
        Sides = sides;
        Now = new Variables(program.NodeCount, count);
        Values = new double[program.NodeCount];
        NodeResiduals = new double[program.NodeCount];
        SideResiduals = new double[count];
    }

    public Side[] Sides { get; }

    public Variables Now { get; }

    /// <summary>The value of each column, and the activity of each row.</summary>
    public double[] Values { get; }

    /// <summary>The force that is left over on each column, and the excess of each equality.</summary>
    public double[] NodeResiduals { get; }

    /// <summary>The room that each side has, less its slack.</summary>
    public double[] SideResiduals { get; }

    /// <summary>The mean of slack·dual.</summary>
    public double MeanGap { get; private set; }

    /// <summary>The largest residual of a side or an equality.</summary>
    public double PrimalResidual { get; private set; }

    /// <summary>The largest residual of a column.</summary>
    public double DualResidual { get; private set; }

    /// <summary>The size of the values, to which primal residuals are relative.</summary>
    public double PrimalSize { get; private set; }

    public double DualSize { get; private set; }

    /// <summary>The largest of the relative residuals and the relative gap.</summary>
    public double Error { get; private set; }

    public bool IsEquality(int node) => program.Lower[node] == program.Upper[node];

    /// <summary>Sets each inequality row's multiplier from its sides' duals, and finds the residuals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure()
    {
        var n = program.ColumnCount;
        var (point, slacks, duals) = (Now.Point, Now.Slacks, Now.Duals);
        var (sides, values, residuals) = (Sides, Values, NodeResiduals);
        for (var k = 0; k < sides.Length; k++)
        {
            var node = sides[k].Node;
            if (node >= n)
                point[node] = (k > 0 && sides[k - 1].Node == node ? point[node] : 0) - sides[k].Sign * duals[k];
        }

        factor.MultiplyOffDiagonal(point, values);
        double objective = 0, primal = 0, gap = 0;
        for (var node = 0; node < n; node++)
        {
            residuals[node] = program.Cost[node] + program.Curvature[node] * point[node] + values[node];
            values[node] = point[node];
            objective += point[node] * (residuals[node] + program.Cost[node]) / 2;
        }

        for (var node = n; node < point.Length; node++)
        {
            residuals[node] = IsEquality(node) ? values[node] - program.Lower[node] : 0;
            objective -= point[node] * values[node] / 2;
        }

        for (var k = 0; k < sides.Length; k++)
        {
            var (node, sign, bound) = sides[k];
            var residual = sign * (values[node] - bound) - slacks[k];
            SideResiduals[k] = residual;
            if (node < n)
                residuals[node] -= sign * duals[k];

            // A residual far below its slack is no violation, and may be the rounding of a distant bound.
            if (Math.Abs(residual) - slacks[k] / 2 > primal)
                primal = Math.Abs(residual) - slacks[k] / 2;
            gap += slacks[k] * duals[k];
        }

        MeanGap = gap / Math.Max(1, sides.Length);
        PrimalResidual = Math.Max(primal, Dense.Largest(residuals.AsSpan(n)));
        DualResidual = Dense.Largest(residuals.AsSpan(0, n));
        PrimalSize = 1 + Dense.Largest(point.AsSpan(0, n));
        DualSize = 1 + Dense.Largest(point.AsSpan(n));
        var relativeGap = gap / Math.Max(Math.Abs(objective), LeastObjective);
        Error = Math.Max(relativeGap, Math.Max(PrimalResidual / PrimalSize, DualResidual / DualSize));
    }

    public void Move(Variables change, double primalStep, double dualStep)
    {
        var n = program.ColumnCount;
        Dense.Add(Now.Point, primalStep, change.Point.AsSpan(0, n));
        Dense.Add(Now.Point.AsSpan(n), dualStep, change.Point.AsSpan(n));
        Dense.Add(Now.Slacks, primalStep, change.Slacks);
        Dense.Add(Now.Duals, dualStep, change.Duals);
    }
}
