using CompositeOpt.Core.Cuts;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// Checks the paper's optimality condition, 0 ∈ S(x, y, z), in units of its own. The evidence gives y ∈ ∂_e h(F(x̂))
/// and a slope g. By the Brøndsted–Rockafellar theorem some z within √e of F(x̂) has a subgradient within √e of y,
/// which leaves a residual of √(‖g‖² + 2e). The norm is the largest entry.
/// </summary>
/// <remarks>
/// The function's unit is its size. A variable's unit is the move by which its own coefficients would change the
/// function by that much, and is no less than the variable itself. So a slope passes if it has cancelled, or leads only
/// to a bound close by. Any other may still be small beside the curvature. That is measured by moving the variable as
/// far as the slope needs to gain the tolerance, and seeing whether the slope lasts.
/// </remarks>
internal sealed class Stationarity
{
    /// <summary>A slope that would need so many times the point's size to matter is the rounding of 0.</summary>
    private const double LargestUnit = 1e13;

    /// <summary>A change below this part of the numbers in the Lagrangian is their rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>A residual above this is no inaccuracy, but a way down.</summary>
    private const double Plain = 0.1;

    private readonly LocalModel model;
    private readonly Lagrangian sum;
    private readonly CurvatureProbes probes;
    private readonly double size, tolerance, noise;

    /// <param name="evidence">The model at the centre, and the multipliers.</param>
    /// <param name="landscape">The problem around the centre.</param>
    /// <param name="size">The size of the function that should be stationary.</param>
    /// <param name="tolerance">The residual that is allowed.</param>
    public Stationarity(Evidence evidence, Landscape landscape, double size, double tolerance)
    {
        model = evidence.Model;
        sum = new Lagrangian(evidence);
        noise = Rounding * sum.Size();
        Units = new double[model.Centre.Length];
        probes = new CurvatureProbes(landscape, sum, size, tolerance, noise);
        this.size = size;
        this.tolerance = tolerance;
    }

    /// <summary>The unit of each variable, once the residual has passed; 0 for one that has none.</summary>
    public double[] Units { get; }

    /// <summary>Whether the function is the weighted violation, and not the objective.</summary>
    private bool IsOfViolation => sum.Multipliers.Rows[0] == 0;

    /// <summary>The residual; or, as soon as a part of it exceeds the tolerance, that part.</summary>
    public Task<double> ResidualAsync(CancellationToken cancellation) => MeasureAsync(tolerance, cancellation);

    /// <summary>
    /// Whether some variable has a slope that nothing opposes, which the method's units must have hidden.
    /// </summary>
    public async Task<bool> HasPlainSlopeAsync(CancellationToken cancellation) =>
        await MeasureAsync(Plain, cancellation) > Plain;

    /// <summary>The units of all the variables, however large the residual. They are fit to go on with.</summary>
    public async Task<double[]> AllUnitsAsync(CancellationToken cancellation)
    {
        await MeasureAsync(enough: double.PositiveInfinity, cancellation);
        return Units;
    }

    /// <summary>A residual from the evidence alone, in given units, for a result that makes no claim of it.</summary>
    public static double Estimate(Evidence evidence, double[] units, double size)
    {
        var sum = new Lagrangian(evidence);
        double largest = 0;
        for (var j = 0; j < units.Length; j++)
        {
            var slope = Math.Abs(sum.Slope[j]) / size;
            if (slope > 0)
                largest = Math.Max(largest, Math.Min(Square(slope * units[j]), 2 * slope * sum.Room(j, sum.Slope[j])));
        }

        return Math.Sqrt(largest + (2 * Error(evidence.Model, sum, countsViolation: true) / size));
    }

    private async Task<double> MeasureAsync(double enough, CancellationToken cancellation)
    {
        var error = 2 * Error() / size;
        var largest = LargestUnit * Math.Max(model.Centre.Largest(), 1);
        double gradient = 0;
        foreach (var (j, inherited) in InOrderOfLinks())
        {
            if (!(error + (gradient * gradient) <= enough * enough))
                break;

            var slope = Math.Abs(sum.Slope[j]);
            var own = sum.Coefficients[j] > 0 ? Math.Min(size / sum.Coefficients[j], Math.Min(inherited, largest)) : 0;
            Units[j] = Math.Max(own, Math.Abs(model.Centre[j]));
            if (slope == 0)
                continue;

            // A bound's normal cone takes the slope, and the way there counts as error.
            var toBound = 2 * slope * Math.Max(sum.Room(j, sum.Slope[j]), 0) / size;
            if (toBound <= tolerance * tolerance && toBound < Square(slope * Units[j] / size))
            {
                gradient = Math.Max(gradient, Math.Sqrt(toBound));
                continue;
            }

            if (slope * Units[j] / size > tolerance / 2 && !model.Shape.IsAffine)
                Units[j] = Math.Min(Units[j], await probes.UnitAsync(j, cancellation));
            gradient = Math.Max(gradient, slope * Units[j] / size);
        }

        if (error + (gradient * gradient) <= enough * enough)
            gradient = Math.Max(gradient, await OutwardsAsync(cancellation));
        return Math.Sqrt(error + (gradient * gradient));
    }

    /// <summary>
    /// The residual along the point itself. Iterates that diverge down a narrow valley leave each variable by itself
    /// hemmed in, and all of them together free to go on.
    /// </summary>
    private async Task<double> OutwardsAsync(CancellationToken cancellation)
    {
        double[] direction = [.. model.Centre];
        for (var j = 0; j < direction.Length; j++)
        {
            if (double.IsFinite(sum.Room(j, -direction[j])))
                direction[j] = 0;
        }

        var residual = -sum.Slope.Dot(direction) / size;
        if (residual <= tolerance / 2 || model.Shape.IsAffine)
            return Math.Max(residual, 0);
        return Math.Min(residual, await probes.ResidualAlongAsync(direction, cancellation));
    }

    private static double Square(double value) => value * value;

    private double Error() => Math.Max(Error(model, sum, countsViolation: !IsOfViolation) - noise, 0);

    /// <summary>
    /// e: how far the weighted cuts lie below their terms, and the weighted constraints from their sides.
    /// </summary>
    private static double Error(LocalModel model, Lagrangian sum, bool countsViolation)
    {
        var weights = sum.Multipliers.Rows;
        var value = weights[0] * model.RowValues[0];
        for (var row = 1; row < weights.Length; row++)
        {
            var excess = Math.Max(weights[row] * model.RowValues[row], 0);
            value += countsViolation ? 2 * excess : excess;
        }

        return Math.Max(value - sum.Level, 0);
    }

    /// <summary>
    /// The variables of the function itself, and then those that weighted constraints link to them. Each of these
    /// inherits a limit on its unit from the link, lest a multiplier that is only noise should give it a vast one.
    /// </summary>
    private IEnumerable<(int Variable, double Inherited)> InOrderOfLinks()
    {
        var (own, links) = Slopes();
        var isSeen = new bool[Units.Length];
        var inherited = new double[Units.Length];
        foreach (var slope in own)
            Inherit(slope, double.PositiveInfinity, inherited);

        for (var isGrowing = true; isGrowing;)
        {
            isGrowing = false;
            for (var j = 0; j < isSeen.Length; j++)
            {
                if (isSeen[j] || inherited[j] == 0)
                    continue;
                isSeen[j] = isGrowing = true;
                yield return (j, inherited[j]);
            }

            foreach (var slope in links)
                Inherit(slope, slope.Largest(Units), inherited);
        }

        for (var j = 0; j < isSeen.Length; j++)
        {
            if (!isSeen[j])
                yield return (j, 0);
        }
    }

    private static void Inherit(SparseVector slope, double rowUnit, double[] inherited)
    {
        var (indices, values) = slope;
        for (var k = 0; k < indices.Length; k++)
        {
            if (values[k] != 0)
                inherited[indices[k]] = Math.Max(inherited[indices[k]], rowUnit / Math.Abs(values[k]));
        }
    }

    /// <summary>The slopes that have a weight: those of the function itself, and those of its constraints.</summary>
    private (List<SparseVector> Own, List<SparseVector> Links) Slopes()
    {
        List<SparseVector> own = [], links = [];
        List<SparseVector> ListOf(int row) =>
            row == 0 || (IsOfViolation && model.Shape.Violation(row, model.RowValues[row]) > 0) ? own : links;

        var weights = sum.Multipliers;
        for (var row = 0; row < weights.Rows.Length; row++)
        {
            if (weights.Rows[row] != 0)
                ListOf(row).Add(model.Smooth[row].Gradient);
        }

        for (var k = 0; k < weights.Cuts.Length; k++)
        {
            var cut = model.Cuts[k];
            if (weights.Cuts[k] != 0)
                (cut.Term == BundleCut.Domain ? links : ListOf(model.Shape.Terms[cut.Term].Row)).Add(cut.Slope);
        }

        links.AddRange(model.Shape.Region.Rows.Where((_, k) => weights.Region[k] != 0).Select(row => row.Slope));
        return (own, links);
    }
}
