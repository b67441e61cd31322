using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// Finds how far a variable must move for its curvature to change the Lagrangian by its size. The variable is moved
/// down its slope, as far as that needs to gain the tolerance, to see whether the slope lasts. Beside a singularity the
/// curvature is vast but brief, so only a probe that spends the slope ends the search sooner.
/// </summary>
/// <param name="landscape">The problem around the centre.</param>
/// <param name="sum">The Lagrangian's slope there.</param>
/// <param name="size">The size of the function that should be stationary.</param>
/// <param name="tolerance">The residual that is allowed, whose square is the gain that matters.</param>
/// <param name="noise">The rounding in the Lagrangian's value.</param>
internal sealed class CurvatureProbes(Landscape landscape, Lagrangian sum, double size, double tolerance, double noise)
{
    /// <summary>
    /// The longest probe would gain so many tolerances if the slope lasted. Between 1 and 2, a slope that still falls
    /// at its end fails, and one that a kink ends at once passes.
    /// </summary>
    private const double ProbeGain = 1.5;

    /// <summary>A probe that was too short to tell is followed by one so many times as long.</summary>
    private const double Lengthening = 1e3;

    /// <summary>A probe moves a variable by at least this part of itself, so that rounding spares the move.</summary>
    private const double ShortestProbe = 1e-12;

    /// <summary>After so many variables have been probed one by one, the rest are first tried in groups.</summary>
    private const int MostAlone = 30;

    /// <summary>A slope that has lost this part of itself is spent.</summary>
    private const double Spent = 0.9;

    private double[]? inGroups;
    private int probed;

    private double[] Centre => landscape.Centre.Point;

    private Polyhedron Region => landscape.Shape.Region;

    /// <summary>The unit of a variable that has a slope; vast if the slope lasts.</summary>
    public async Task<double> UnitAsync(int variable, CancellationToken cancellation)
    {
        probed++;
        if (probed > MostAlone)
            inGroups ??= await InGroupsAsync(cancellation);
        return inGroups?[variable] > 0 ? inGroups[variable] : await AloneAsync(variable, cancellation);
    }

    /// <summary>
    /// The residual in a direction down which the Lagrangian slopes, in the unit of its curvature there. It is 0 if the
    /// problem cannot be followed that way.
    /// </summary>
    public async Task<double> ResidualAlongAsync(double[] direction, CancellationToken cancellation)
    {
        var share = ProbeGain * tolerance * tolerance * size / -sum.Slope.Dot(direction);
        double[] point = [.. Centre];
        Dense.Add(point, share, direction);
        point = Region.Clamp(point);
        var expected = sum.Slope.Dot(new Probe(Centre, point).Displacement());
        var isOpen = expected < 0 && landscape.Shape.Allows(point, Centre);
        var there = isOpen ? await landscape.AtAsync(point, cancellation) : null;
        if (there is null)
            return 0;

        var bend = Math.Abs(await landscape.RiseAsync(there, cancellation) - expected);
        return -expected / Math.Sqrt(2 * size * Math.Max(bend, noise));
    }

    private double Longest(int variable)
    {
        var slope = sum.Slope[variable];
        var gaining = ProbeGain * tolerance * tolerance * size / Math.Abs(slope);
        var wanted = Math.Max(gaining, ShortestProbe * Math.Abs(Centre[variable]));
        return Math.Min(wanted, Math.Min(sum.Room(variable, slope), landscape.Shape.Divergence));
    }

    private double First(int variable) =>
        Centre[variable] == 0 ? Longest(variable) : Math.Min(Math.Abs(Centre[variable]) / 2, Longest(variable));

    private async Task<double> AloneAsync(int variable, CancellationToken cancellation)
    {
        var longest = Longest(variable);
        for (var length = First(variable); ; length = Math.Min(Lengthening * length, longest))
        {
            var point = Moved(variable, length, cancellation);
            var expected = sum.Slope.Dot(new Probe(Centre, point).Displacement());
            var there = expected < 0 ? await landscape.AtAsync(point, cancellation) : null;

            // Where the domain ends first, or X allows no such move, the slope can gain only a part of what this would.
            if (there is null)
                return Math.Sqrt(size * length / (2 * Math.Abs(sum.Slope[variable])));

            var bend = Math.Abs(await landscape.RiseAsync(there, cancellation) - expected);
            if (length == longest || bend > noise - expected)
                return length * Math.Sqrt(size / (2 * Math.Max(bend, noise)));
        }
    }

    /// <summary>The units of the variables whose slopes a first probe spends, and 0 for the others.</summary>
    private async Task<double[]> InGroupsAsync(CancellationToken cancellation)
    {
        var units = new double[Centre.Length];
        foreach (var group in landscape.IndependentGroups(most: Centre.Length / 2) ?? [])
        {
            double[] point = [.. Centre];
            foreach (var j in group.Where(j => sum.Slope[j] != 0))
                point[j] -= Math.CopySign(First(j), sum.Slope[j]);
            var there = await landscape.AtAsync(Region.Clamp(point), cancellation);
            if (there is null)
                continue;

            var change = landscape.GradientChange(there, sum.Multipliers.Rows);
            foreach (var j in group.Where(j => sum.Slope[j] != 0 && -change[j] / sum.Slope[j] >= Spent))
                units[j] = Math.Sqrt(size * Math.Abs((there.Point[j] - Centre[j]) / change[j]));
        }

        return units;
    }

    private double[] Moved(int variable, double length, CancellationToken cancellation)
    {
        double[] point = [.. Centre];
        point[variable] -= Math.CopySign(length, sum.Slope[variable]);
        point = Region.Clamp(point);
        if (landscape.Shape.Allows(point, Centre))
            return point;

        var units = SlopeArithmetic.Filled(point.Length, length);
        var nearest = new Projection(Region, point, units, cancellation).Nearest();
        return nearest.IsFound ? nearest.Point : Centre;
    }
}
