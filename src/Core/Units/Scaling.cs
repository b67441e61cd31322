using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Units;

/// <summary>The units in which a step of 1 is a large one, and changes each row by about 1.</summary>
/// <param name="Variables">The unit of each variable.</param>
/// <param name="Rows">The unit of each row, the objective first.</param>
internal sealed record Scaling(double[] Variables, double[] Rows)
{
    /// <summary>The tolerance is relative to the objective's size, but to no less than this part of a unit.</summary>
    public const double SmallestShare = 1e-3;

    /// <summary>The least unit that counts for that, so that an optimum of 0 need not be met exactly.</summary>
    private const double SmallestUnit = 1e-12;

    /// <summary>
    /// An objective may be mostly a constant, so only this part of its value counts towards its unit.
    /// </summary>
    private const double ObjectiveShare = 1e-6;

    /// <summary>A row whose value and slopes are all below this is taken for 0, and gets the unit 1.</summary>
    private const double Underflow = 1e-100;

    /// <summary>A variable that has travelled so many units is diverging, and the units are chosen again.</summary>
    private const double Range = 1e3;

    /// <summary>
    /// One that passes the threshold of divergence, beyond which rounding rules, need travel only so many.
    /// </summary>
    private const double ShortestRange = 10;

    /// <summary>
    /// The least size that the tolerance is relative to. It is never above <see cref="SmallestShare"/>.
    /// </summary>
    public double SmallestScale => SmallestShare * Math.Clamp(Rows[0], SmallestUnit, 1);

    /// <summary>Gives each row the unit by which one unit of a variable can change it at a point.</summary>
    public static Scaling Of(double[] variables, EvaluatedPoint centre, ProblemShape shape)
    {
        var rows = shape.RowValues(centre);
        var gradients = Coefficients.Gradients(centre, shape);
        for (var row = 0; row < rows.Length; row++)
        {
            // A slope can vanish by accident, and the value then gives the size.
            var size = Math.Abs(rows[row]) * (row == 0 ? ObjectiveShare : 1);
            var unit = Math.Max(gradients[row].Largest(variables), size);
            rows[row] = unit < Underflow ? 1 : unit;
        }

        return new Scaling(variables, rows);
    }

    /// <summary>What a relative tolerance is multiplied by, at a value of the objective.</summary>
    public double Scale(double objective) => Math.Max(Math.Abs(objective), SmallestScale);

    /// <summary>Whether a point lies so far out that these units no longer suit it.</summary>
    public bool IsDiverging(double[] point, double[] start, double threshold)
    {
        for (var j = 0; j < point.Length; j++)
        {
            var range = Math.Clamp(threshold, ShortestRange * Variables[j], Range * Variables[j]);
            if (Math.Abs(point[j] - start[j]) > range)
                return true;
        }

        return false;
    }

    /// <summary>The largest size of a constraint's multiplier in these units, which an exact penalty exceeds.</summary>
    public double LargestMultiplier(double[] multipliers)
    {
        double largest = 0;
        for (var row = 1; row < multipliers.Length; row++)
            largest = Math.Max(largest, Math.Abs(multipliers[row]) * Rows[row] / Rows[0]);
        return largest;
    }
}
