using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Programs;

/// <summary>Recognises in a diverging iterate a ray that shows the program to be infeasible, or unbounded.</summary>
internal sealed class Rays(ScaledProgram program, SparseLdl factor, InteriorIterate at)
{
    /// <summary>
    /// A ray is believed if any solution that refuted it would be this many times larger than the iterate and the data.
    /// </summary>
    private const double Conclusive = 1e8;

    /// <summary>A ray is looked for once the values, or the multipliers, are this large beside the data.</summary>
    private const double Diverging = 1e6;

    /// <summary>What a ray gains must be this share of its terms, to be well clear of their rounding.</summary>
    private const double LeastGain = 1e-11;

    /// <summary>Whether the multipliers combine the sides into 0 ≥ a positive number.</summary>
    public bool ShowInfeasible()
    {
        if (at.DualSize < Diverging)
            return false;

        var n = program.ColumnCount;
        var point = at.Now.Point;
        double[] slope = [.. new double[n], .. point.AsSpan(n)];
        factor.MultiplyOffDiagonal(slope, slope);
        double level = 0, terms = 0;
        for (var k = 0; k < at.Sides.Length; k++)
        {
            var (node, sign, bound) = at.Sides[k];
            slope[node] -= sign * at.Now.Duals[k];
            level += sign * at.Now.Duals[k] * bound;
            terms += Math.Abs(at.Now.Duals[k] * bound);
        }

        for (var node = n; node < point.Length; node++)
        {
            var term = at.IsEquality(node) ? -point[node] * program.Lower[node] : 0;
            level += term;
            terms += Math.Abs(term);
        }

        var leftOver = Dense.Largest(slope.AsSpan(0, n));
        return level > LeastGain * terms && level > Conclusive * leftOver * at.PrimalSize;
    }

    /// <summary>Whether the values are a direction of descent that no side stops and no curvature bends.</summary>
    public bool ShowUnbounded()
    {
        if (at.PrimalSize < Diverging)
            return false;

        var n = program.ColumnCount;
        var point = at.Now.Point;
        double[] product = [.. point.AsSpan(0, n), .. new double[point.Length - n]];
        factor.MultiplyOffDiagonal(product, product);
        double descent = 0, terms = 0, resistance = 0;
        for (var node = 0; node < point.Length; node++)
        {
            var value = at.Values[node];
            if (double.IsFinite(value < 0 ? program.Lower[node] : program.Upper[node]))
                resistance = Math.Max(resistance, Math.Abs(value));
            if (node >= n)
                continue;
            resistance = Math.Max(resistance, Math.Abs(product[node] + program.Curvature[node] * value));
            descent -= program.Cost[node] * value;
            terms += Math.Abs(program.Cost[node] * value);
        }

        return descent > LeastGain * terms && descent > Conclusive * resistance * at.DualSize;
    }
}
