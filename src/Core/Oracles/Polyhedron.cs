using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Oracles;

/// <summary>The constraint <c>Lower ≤ Slope·x ≤ Upper</c>, with the name that messages give it.</summary>
internal sealed record LinearRow(SparseVector Slope, double Lower, double Upper, string Name)
{
    /// <summary>The demand that the affine function with a given value at a point be at most 0.</summary>
    public static LinearRow AtMostZero(double value, SparseVector slope, double[] point, string name) =>
        new(slope, double.NegativeInfinity, slope.Dot(point) - value, name);

    /// <summary>How far a point is beyond the nearer side; negative if it is between the two.</summary>
    public double Violation(double[] point)
    {
        var value = Slope.Dot(point);
        return Math.Max(value - Upper, Lower - value);
    }
}

/// <summary>A lower and an upper bound for each variable.</summary>
internal sealed record Box(double[] Lower, double[] Upper);

/// <summary>The set X: bounds and linear constraints, which every iterate meets.</summary>
internal sealed class Polyhedron
{
    // A violation of a row this small, relative to the sizes of its terms, is rounding.
    private const double Rounding = 1e-13;

    // The same for a point that came from a factorisation, which loses a few more digits.
    private const double SolverRounding = 1e-10;

    // How often bounds are passed through the rows. More sweeps seldom find a bound where there was none.
    private const int Sweeps = 3;

    public Polyhedron(double[] lower, double[] upper, IReadOnlyList<LinearRow> rows)
        : this(lower, upper, rows, Sweeps)
    {
    }

    private Polyhedron(double[] lower, double[] upper, IReadOnlyList<LinearRow> rows, int sweeps)
    {
        Lower = lower;
        Upper = upper;
        Rows = rows;
        ImpliedLower = [.. lower];
        ImpliedUpper = [.. upper];
        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            foreach (var row in rows)
            {
                Tighten(row.Slope, 1, row.Upper);
                Tighten(row.Slope, -1, -row.Lower);
            }
        }
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public IReadOnlyList<LinearRow> Rows { get; }

    /// <summary>A box around X, from the bounds and what each row implies with them.</summary>
    public double[] ImpliedLower { get; }

    /// <inheritdoc cref="ImpliedLower"/>
    public double[] ImpliedUpper { get; }

    /// <summary>A polyhedron whose implied bounds are only its own.</summary>
    public static Polyhedron AsGiven(double[] lower, double[] upper, IReadOnlyList<LinearRow> rows) =>
        new(lower, upper, rows, sweeps: 0);

    public Polyhedron With(IReadOnlyList<LinearRow> more) =>
        more.Count == 0 ? this : new(Lower, Upper, [.. Rows, .. more]);

    /// <summary>The same with each inequality tightened by more than its rounding near a point.</summary>
    public Polyhedron Inside(double[] point)
    {
        LinearRow Tightened(LinearRow row)
        {
            var margin = Math.Min(2 * Rounding * row.Slope.Size(point), (row.Upper - row.Lower) / 2);
            return row with { Lower = row.Lower + margin, Upper = row.Upper - margin };
        }

        return AsGiven(Lower, Upper, [.. Rows.Select(Tightened)]);
    }

    public Polyhedron Within(Box box) =>
        new([.. Lower.Zip(box.Lower, Math.Max)], [.. Upper.Zip(box.Upper, Math.Min)], Rows);

    public double[] Clamp(double[] point)
    {
        var inside = new double[point.Length];
        for (var j = 0; j < inside.Length; j++)
            inside[j] = Math.Clamp(point[j], Lower[j], Upper[j]);
        return inside;
    }

    public double Violation(double[] point)
    {
        double largest = 0;
        foreach (var row in Rows)
            largest = Math.Max(largest, row.Violation(point));
        return largest;
    }

    /// <summary>
    /// Whether a point meets each row as well as another does, but for the rounding of a step between them.
    /// </summary>
    public bool IsAsWellMetAt(double[] point, double[] other)
    {
        var step = new Probe(other, point).Displacement().Largest();
        foreach (var row in Rows)
        {
            var rounding = SolverRounding * (row.Slope.Size(point) + (step * row.Slope.Values.Largest()));
            if (row.Violation(point) > Math.Max(row.Violation(other), 0) + rounding)
                return false;
        }

        return true;
    }

    /// <summary>
    /// A row as a condition on the step d, where x = centre + units ∘ d, scaled so that its largest entry is 1.
    /// </summary>
    public static QuadraticRow OnStep(LinearRow row, double[] centre, double[] units)
    {
        var value = row.Slope.Dot(centre);
        var size = row.Slope.Size(centre);
        var largest = UnitOf(row.Slope, units);
        double Room(double side) => Math.Abs(side - value) <= Rounding * size ? 0 : (side - value) / largest;
        var slope = row.Slope.Scaled(units, 1 / largest);
        return new QuadraticRow(slope, SparseVector.Empty, Room(row.Lower), Room(row.Upper));
    }

    public static double UnitOf(SparseVector slope, double[] units) =>
        slope.Largest(units) is > 0 and var entry ? entry : 1;

    /// <summary>
    /// The bounds on the step d, where x = centre + units ∘ d, with no entry beyond <paramref name="radius"/>.
    /// </summary>
    public (double[] Lower, double[] Upper) StepBounds(
        double[] centre, double[] units, double radius = double.PositiveInfinity)
    {
        var (lower, upper) = (new double[centre.Length], new double[centre.Length]);
        for (var j = 0; j < centre.Length; j++)
        {
            lower[j] = Math.Max((Lower[j] - centre[j]) / units[j], -radius);
            upper[j] = Math.Min((Upper[j] - centre[j]) / units[j], radius);
        }

        return (lower, upper);
    }

    /// <summary>The point centre + units ∘ step, exactly on any bound that the step reaches.</summary>
    public double[] Advance(double[] centre, double[] units, double[] step)
    {
        var point = new double[centre.Length];
        for (var j = 0; j < point.Length; j++)
        {
            point[j] = step[j] <= (Lower[j] - centre[j]) / units[j] ? Lower[j]
                : step[j] >= (Upper[j] - centre[j]) / units[j] ? Upper[j]
                : Math.Clamp(centre[j] + (units[j] * step[j]), Lower[j], Upper[j]);
        }

        return point;
    }

    /// <summary>
    /// In a·x ≤ limit, with a = sign·slope, each a_j·x_j is at most the limit less the least that the other terms can
    /// be. That bounds every variable if no term is unbounded below, and only the one that is if there is one.
    /// </summary>
    private void Tighten(SparseVector slope, int sign, double limit)
    {
        if (!double.IsFinite(limit))
            return;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        double Least(int k) => (sign * slope.Values[k]) switch
        {
            > 0 and var a => a * ImpliedLower[slope.Indices[k]],
            < 0 and var a => a * ImpliedUpper[slope.Indices[k]],
            _ => 0,
        };

        var sum = 0.0;
        var size = Math.Abs(limit);
        var unbounded = 0;
        for (var k = 0; k < slope.Indices.Length && unbounded <= 1; k++)
        {
            var least = Least(k);
            if (double.IsFinite(least))
            {
                sum += least;
                size += Math.Abs(least);
            }
            else
            {
                unbounded++;
            }
        }

        for (var k = 0; k < slope.Indices.Length && unbounded <= 1; k++)
        {
            var j = slope.Indices[k];
            var a = sign * slope.Values[k];
            var own = Least(k);
            if (a == 0 || (unbounded == 1 && double.IsFinite(own)))
                continue;
            var bound = (limit - (unbounded == 1 ? sum : sum - own) + (Rounding * size)) / a;
            if (a > 0)
                ImpliedUpper[j] = Math.Min(ImpliedUpper[j], bound);
            else
                ImpliedLower[j] = Math.Max(ImpliedLower[j], bound);
        }
    }
}
