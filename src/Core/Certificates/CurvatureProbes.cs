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

    /// <summary>Coupled variables too are tried together, once probing each has taken so many operations.</summary>
    private const double MostWorkAlone = 2e8;

    /// <summary>A slope that has lost this part of itself is spent.</summary>
    private const double Spent = 0.9;

    private double[]? inGroups, together;
    private int probed;

    private double[] Centre => landscape.Centre.Point;

    private Polyhedron Region => landscape.Shape.Region;

    /// <summary>The unit of a variable that has a slope; vast if the slope lasts.</summary>
    public async Task<double> UnitAsync(int variable, CancellationToken cancellation)
    {
        probed++;
        if (probed > MostAlone)
            inGroups ??= await InGroupsAsync(cancellation);
        if (inGroups?[variable] > 0)
            return inGroups[variable];

        if (probed > MostAlone && probed * landscape.EvaluationWork > MostWorkAlone)
            together ??= await TogetherAsync(cancellation);
        return together?[variable] > 0 ? together[variable] : await AloneAsync(variable, cancellation);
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

    /// <summary>
    /// The units of the variables whose slopes are spent, and small beside their curvature, when all that are still in
    /// doubt move at once; and 0 for the others. If a move d changes the gradient by y, the Cauchy–Schwarz inequality
    /// bounds the curvature of variable j from below by y_j²/dᵀy. The sizes of the terms of dᵀy are summed, so that
    /// negative curvature cannot shrink it. A slope that lasts is changed by no move, and is left to its own probe.
    /// </summary>
    private async Task<double[]> TogetherAsync(CancellationToken cancellation)
    {
        var units = new double[Centre.Length];
        bool IsInDoubt(int j) => !(inGroups?[j] > 0) && sum.Room(j, sum.Slope[j]) > 0
            && Math.Abs(sum.Slope[j]) * Math.Max(1 / sum.Coefficients[j], Math.Abs(Centre[j]) / size) > tolerance / 2;
        var open = Enumerable.Range(0, landscape.HasGradient ? units.Length : 0).Where(IsInDoubt).ToList();
        while (open.Count > 1 && await landscape.AtAsync(Downhill(open), cancellation) is { } there)
        {
            var change = landscape.GradientChange(there, sum.Multipliers.Rows);
            var bend = Math.Max(open.Sum(j => Math.Abs((there.Point[j] - Centre[j]) * change[j])), noise);
            foreach (var j in open.Where(j => -change[j] / sum.Slope[j] >= Spent))
            {
                var unit = Math.Sqrt(size * bend) / Math.Abs(change[j]);
                units[j] = Math.Abs(sum.Slope[j]) * unit / size <= tolerance / 2 ? unit : 0;
            }

            var settled = open.RemoveAll(j => units[j] > 0);
            if (settled == 0)
                break;
        }

        return units;
    }

    /// <summary>The longest probe down the slopes of some variables; the centre if X does not allow it.</summary>
    private double[] Downhill(List<int> variables)
    {
        var share = ProbeGain * tolerance * tolerance * size / variables.Sum(j => sum.Slope[j] * sum.Slope[j]);
        double[] point = [.. Centre];
        foreach (var j in variables)
            point[j] -= share * sum.Slope[j];
        point = Region.Clamp(point);
        return point.Largest() < landscape.Shape.Divergence && landscape.Shape.Allows(point, Centre) ? point : Centre;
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
