using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Loop;

/// <summary>The units in which a step of 1 is a large one, and changes each row by about 1.</summary>
/// <param name="Variables">The unit of each variable.</param>
/// <param name="Rows">The unit of each row, the objective first.</param>
internal sealed record Scaling(double[] Variables, double[] Rows)
{
    // Slopes within this factor of the typical one say nothing about a variable's unit.
    private const double Ordinary = 100;

    // A start or a relative width this small is the rounding of 0.
    private const double Negligible = 1e-9;

    // How many units a variable may travel before they are chosen again.
    private const double Range = 1e3;

    /// <summary>The units that suit a point. Those of the variables never fall below any earlier ones.</summary>
    public static Scaling At(EvaluatedPoint centre, ProblemShape shape, Scaling? earlier = null)
    {
        var gradients = RowGradients(centre, shape);
        var units = earlier is null ? FirstUnits(centre.Point, shape.Region, gradients) : [.. earlier.Variables];
        for (var j = 0; j < units.Length && earlier is not null; j++)
            units[j] = Math.Max(units[j], Math.Min(Math.Abs(centre.Point[j]), Width(shape.Region, j)));

        var values = shape.RowValues(centre);
        var rows = new double[values.Length];
        for (var row = 0; row < rows.Length; row++)
        {
            foreach (var (j, slope) in gradients[row])
                rows[row] = Math.Max(rows[row], Math.Abs(slope) * units[j]);

            // A slope can vanish by accident, and the value then gives the size. An objective's value may be mostly a constant.
            rows[row] = Math.Max(rows[row], Math.Abs(values[row]) * (row == 0 ? 1e-6 : 1));
            if (rows[row] < 1e-100)
                rows[row] = 1;
        }

        return new Scaling(units, rows);
    }

    /// <summary>The units that the bounds and the point suggest; 0 for a variable of which they say nothing.</summary>
    public static double[] NaturalUnits(double[] point, Polyhedron region)
    {
        var units = new double[point.Length];
        for (var j = 0; j < units.Length; j++)
        {
            var (width, size) = (Width(region, j), Math.Abs(point[j]));
            if (width > Negligible * size && !IsVast(width, size))
                units[j] = width;
            else if (size > Negligible)
                units[j] = size;
        }

        return units;
    }

    /// <summary>Whether bounds this wide lie so far beyond a value that they only stand for "none".</summary>
    public static bool IsVast(double width, double value) => !(width <= 1e4 * Math.Max(Math.Abs(value), 1));

    /// <summary>Whether a point lies so far out that these units no longer suit it.</summary>
    public bool IsDiverging(double[] point, double[] start)
    {
        for (var j = 0; j < point.Length; j++)
        {
            if (Math.Abs(point[j] - start[j]) > Range * Variables[j])
                return true;
        }

        return false;
    }

    /// <summary>The largest size of a constraint's multiplier in these units, which an exact penalty must exceed.</summary>
    public double LargestMultiplier(double[] multipliers)
    {
        double largest = 0;
        for (var row = 1; row < multipliers.Length; row++)
            largest = Math.Max(largest, Math.Abs(multipliers[row]) * Rows[row] / Rows[0]);
        return largest;
    }

    private static double Width(Polyhedron region, int j) => region.ImpliedUpper[j] - region.ImpliedLower[j];

    /// <summary>
    /// A variable with no natural unit gets the typical one, unless some row is far steeper in it than in the others. Then its
    /// unit is the one that makes it ordinary.
    /// </summary>
    private static double[] FirstUnits(double[] point, Polyhedron region, Dictionary<int, double>[] gradients)
    {
        var units = NaturalUnits(point, region);
        var typical = Math.Max(LowerMedian([.. units]), 1);
        var steepness = SlopeArithmetic.Filled(units.Length, 1);
        foreach (var gradient in gradients)
        {
            List<double> effects = [];
            foreach (var (j, slope) in gradient)
                effects.Add(Math.Abs(slope) * (units[j] > 0 ? units[j] : typical));
            var largest = effects.Count > 0 ? effects.Max() : 0;
            var usual = LowerMedian(effects.FindAll(effect => effect > 1e-12 * largest));
            foreach (var (j, slope) in gradient)
                steepness[j] = usual > 0 ? Math.Max(steepness[j], Math.Abs(slope) * typical / usual) : steepness[j];
        }

        for (var j = 0; j < units.Length; j++)
        {
            if (units[j] == 0)
                units[j] = steepness[j] > Ordinary ? typical / steepness[j] : typical;
        }

        for (var sweep = 0; sweep < 2; sweep++)
            Loosen(units, region);
        return units;
    }

    /// <summary>
    /// A variable with a tiny unit, as when its start is the rounding of 0, would hold back all that a row of X ties it to. So
    /// its unit is raised until it counts in the row, as far as its bounds allow.
    /// </summary>
    private static void Loosen(double[] units, Polyhedron region)
    {
        foreach (var slope in region.Rows.Select(row => row.Slope))
        {
            var least = slope.Largest(units) / (10 * Ordinary);
            for (var k = 0; k < slope.Indices.Length; k++)
            {
                if (slope.Values[k] != 0 && slope.Indices[k] is var j)
                    units[j] = Math.Max(units[j], Math.Min(least / Math.Abs(slope.Values[k]), Width(region, j)));
            }
        }
    }

    private static double LowerMedian(List<double> values)
    {
        values.RemoveAll(value => value <= 0);
        values.Sort();
        return values.Count == 0 ? 0 : values[(values.Count - 1) / 2];
    }

    private static Dictionary<int, double>[] RowGradients(EvaluatedPoint centre, ProblemShape shape)
    {
        var gradients = Array.ConvertAll(centre.Smooth, _ => new Dictionary<int, double>());
        void Add(int row, SparseVector slope)
        {
            for (var k = 0; k < slope.Indices.Length; k++)
                gradients[row][slope.Indices[k]] = gradients[row].GetValueOrDefault(slope.Indices[k]) + slope.Values[k];
        }

        for (var row = 0; row < gradients.Length; row++)
            Add(row, centre.Smooth[row].Gradient);
        foreach (var cut in centre.Terms.Highest(shape.Terms.Length))
            Add(shape.Terms[cut.Term].Row, cut.Slope);
        return gradients;
    }
}
