using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Programs;

/// <summary>
/// Mehrotra's starting point (1992): least-squares estimates of the values and of the multipliers, with the slacks and
/// duals then shifted to be positive and alike.
/// </summary>
internal static class InteriorStart
{
    /// <summary>An equality's diagonal, beside 1 for an inequality, so that it is all but met.</summary>
    private const double EqualitySoftness = 1e-8;

    /// <summary>The first shift is this multiple of the worst violation, as in the paper.</summary>
    private const double Overshoot = 1.5;

    /// <summary>The least shift, for an estimate that is already feasible. The data are about 1.</summary>
    private const double LeastShift = 1e-4;

    /// <summary>A slack beyond this multiple of the values' size is a distant bound's, and sets no shift.</summary>
    private const double Distant = 10;

    public static void Place(ScaledProgram program, SparseLdl factor, InteriorIterate at)
    {
        var n = program.ColumnCount;
        var diagonal = new double[program.NodeCount];
        var values = new double[program.NodeCount];
        var forces = new double[program.NodeCount];
        for (var node = 0; node < diagonal.Length; node++)
        {
            diagonal[node] = node < n ? 1 + program.Curvature[node] : at.IsEquality(node) ? -EqualitySoftness : -1;
            values[node] = Math.Min(Math.Max(0, program.Lower[node]), program.Upper[node]);
        }

        factor.Factor(diagonal);
        var point = at.Now.Point;
        factor.Solve(values, point);
        point.AsSpan(0, n).CopyTo(forces);
        factor.MultiplyOffDiagonal(forces, forces);
        for (var node = 0; node < point.Length; node++)
            forces[node] = node < n ? -(program.Cost[node] + program.Curvature[node] * point[node] + forces[node]) : 0;
        factor.Solve(forces, forces);

        // A column's force is its reduced cost, and a row's is its dual.
        for (var node = 0; node < point.Length; node++)
        {
            values[node] = node < n ? point[node] : values[node] + point[node];
            point[node] = node < n ? point[node] : forces[node];
            forces[node] = -forces[node];
        }

        for (var k = 0; k < at.Sides.Length; k++)
        {
            var (node, sign, bound) = at.Sides[k];
            var isBoxed = double.IsFinite(program.Upper[node] - program.Lower[node]);
            at.Now.Slacks[k] = sign * (values[node] - bound);
            at.Now.Duals[k] = isBoxed ? Math.Max(0, sign * forces[node]) : sign * forces[node];
        }

        Shift(at.Now.Slacks, at.Now.Duals, Distant * (1 + values.Largest()));
    }

    private static void Shift(double[] slacks, double[] duals, double distant)
    {
        double slackShift = LeastShift, dualShift = LeastShift;
        for (var k = 0; k < slacks.Length; k++)
        {
            slackShift = Math.Max(slackShift, -Overshoot * slacks[k]);
            dualShift = Math.Max(dualShift, -Overshoot * duals[k]);
        }

        double gap = 0, slackSum = 0, dualSum = 0;
        for (var k = 0; k < slacks.Length; k++)
        {
            var (slack, dual) = (Math.Min(slacks[k], distant) + slackShift, duals[k] + dualShift);
            gap += slack * dual;
            slackSum += slack;
            dualSum += dual;
        }

        slackShift += gap / dualSum / 2;
        dualShift += gap / slackSum / 2;
        for (var k = 0; k < slacks.Length; k++)
        {
            duals[k] = (duals[k] + dualShift) * (slacks[k] > distant ? distant / slacks[k] : 1);
            slacks[k] += slackShift;
        }
    }
}
