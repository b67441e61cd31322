using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// Looks for a direction along the active constraints in which the Lagrangian of a smooth problem clearly bends down,
/// so that a stationary point is a saddle or a maximum. Conjugate gradients meet such a direction if there is one, and
/// need only differences of gradients. It counts only if the Lagrangian really falls along it.
/// </summary>
internal sealed class NegativeCurvature
{
    /// <summary>In units of the variables and the function, a curvature is clearly negative below minus this.</summary>
    private const double Clear = 1e-2;

    /// <summary>The length of a difference, in units; and how near to its side a constraint counts as active.</summary>
    private const double Difference = 1e-6;

    /// <summary>
    /// The most directions to try, which are all of them in a problem with no more degrees of freedom.
    /// </summary>
    private const int MostDirections = 30;

    /// <summary>A residual this short, of a start whose entries are about 1, leaves no direction to try.</summary>
    private const double Exhausted = 1e-8;

    /// <summary>The lengths, in units, at which a direction is tried.</summary>
    private static readonly double[] Lengths = [0.3, 0.1, 1e-2, 1e-3];

    private readonly Landscape landscape;
    private readonly Multipliers multipliers;
    private readonly double size, accuracy;

    // A variable at a bound has the unit 0, and stays there.
    private readonly double[] units;

    /// <param name="landscape">The problem around the centre, which has no terms.</param>
    /// <param name="multipliers">Its multipliers there.</param>
    /// <param name="units">The variables' units, or 0 for one that has none.</param>
    /// <param name="size">The size of the function that should be least: the objective, or the violation.</param>
    /// <param name="least">The least fall that counts, as a part of that.</param>
    public NegativeCurvature(Landscape landscape, Multipliers multipliers, double[] units, double size, double least)
    {
        this.landscape = landscape;
        this.multipliers = multipliers;
        this.size = size;
        accuracy = least * size;
        this.units = new double[units.Length];
        for (var j = 0; j < units.Length; j++)
        {
            var magnitude = Math.Abs(Centre.Point[j]);
            var unit = Math.Min(units[j] > 0 ? units[j] : 1, Region.ImpliedUpper[j] - Region.ImpliedLower[j]);
            var room = Math.Min(Centre.Point[j] - Region.Lower[j], Region.Upper[j] - Centre.Point[j]);
            this.units[j] = room > Difference * unit ? unit : room > Difference * magnitude ? magnitude : 0;
        }
    }

    private EvaluatedPoint Centre => landscape.Centre;

    private Polyhedron Region => landscape.Shape.Region;

    /// <summary>A point at which the Lagrangian is clearly lower; null if none is found.</summary>
    public async Task<EvaluatedPoint?> FindLowerPointAsync(CancellationToken cancellation)
    {
        var space = new ActiveSpace(units.Length, ActiveSlopes().Select(slope => slope.Scaled(units, 1)), cancellation);
        var random = new Random(1);
        var residual = space.Project(Array.ConvertAll(units, unit => unit > 0 ? random.NextDouble() - 0.5 : 0));
        double[] direction = [.. residual];
        for (var tried = 0; tried < MostDirections && Dense.Norm(residual) > Exhausted; tried++)
        {
            var length = Dense.Norm(direction);
            var unitDirection = Array.ConvertAll(direction, entry => entry / length);
            var image = await HessianTimesAsync(unitDirection, cancellation);
            if (image is null)
                return null;

            var curvature = unitDirection.Dot(space.Project(image));
            if (curvature <= -Clear)
                return await ConfirmAsync(unitDirection, curvature, cancellation);

            // A step of conjugate gradients on the Hessian plus the margin, which is definite if nothing is to be
            // found.
            Dense.Add(image, Clear, unitDirection);
            var before = residual.Dot(residual);
            Dense.Add(residual, -before / (length * (curvature + Clear)), image);
            var kept = residual.Dot(residual) / before;
            for (var j = 0; j < direction.Length; j++)
                direction[j] = residual[j] + (kept * direction[j]);
        }

        return null;
    }

    private List<SparseVector> ActiveSlopes()
    {
        List<SparseVector> active = [];
        for (var row = 1; row < Centre.Smooth.Length; row++)
        {
            var (value, slope) = Centre.Smooth[row];
            var isEquality = landscape.Shape.Rows[row] == RowKind.Equality;
            var reach = Difference * slope.Largest(units);

            // A row that is plainly violated is a part of the violation, and no constraint on it.
            var isFree = multipliers.Rows[0] == 0 && landscape.Shape.Violation(row, value) > reach;
            if (!isFree && (isEquality || multipliers.Rows[row] != 0 || -value <= reach))
                active.Add(slope);
        }

        for (var k = 0; k < Region.Rows.Count; k++)
        {
            var row = Region.Rows[k];
            if (multipliers.Region[k] != 0 || -row.Violation(Centre.Point) <= Difference * row.Slope.Largest(units))
                active.Add(row.Slope);
        }

        return active;
    }

    private async Task<double[]?> HessianTimesAsync(double[] direction, CancellationToken cancellation)
    {
        var there = await AlongAsync(direction, Difference, cancellation);
        if (there is null)
            return null;

        var change = landscape.GradientChange(there, multipliers.Rows);
        for (var j = 0; j < change.Length; j++)
            change[j] *= units[j] / (Difference * size);
        return change;
    }

    /// <summary>
    /// The first point along a direction, either way, that falls by about what the curvature promised.
    /// </summary>
    private async Task<EvaluatedPoint?> ConfirmAsync(
        double[] direction, double curvature, CancellationToken cancellation)
    {
        foreach (var length in Lengths)
        {
            var promised = -curvature * length * length * size / 2;
            if (promised < 4 * accuracy)
                break;

            var ahead = await AlongAsync(direction, length, cancellation);
            var behind = await AlongAsync(direction, -length, cancellation);
            if (ahead is null || behind is null)
                continue;

            var riseAhead = await landscape.RiseAsync(ahead, cancellation);
            var riseBehind = await landscape.RiseAsync(behind, cancellation);
            var fall = -(riseAhead + riseBehind) / 2;
            if (fall >= promised / 2 && fall <= 2 * promised)
                return riseAhead <= riseBehind ? ahead : behind;
        }

        return null;
    }

    /// <summary>
    /// The problem at a distance along a direction; null if that is outside X, or it is undefined there.
    /// </summary>
    private async Task<EvaluatedPoint?> AlongAsync(double[] direction, double length, CancellationToken cancellation)
    {
        var point = new double[units.Length];
        for (var j = 0; j < point.Length; j++)
            point[j] = Centre.Point[j] + (length * units[j] * direction[j]);
        var isInside = Region.Clamp(point).AsSpan().SequenceEqual(point) && Region.IsAsWellMetAt(point, Centre.Point);
        return isInside ? await landscape.AtAsync(point, cancellation) : null;
    }
}
