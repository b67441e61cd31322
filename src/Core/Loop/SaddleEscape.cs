using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// A default start such as 0 is often a saddle or a maximum, of the objective or of the violation, on a bound or at a
/// kink where curvature cannot be measured. No slope leads away from it, so this tries a few points close by.
/// </summary>
internal sealed class SaddleEscape(ICompositeOracle oracle, SolverOptions options, BundleState state)
{
    /// <summary>The gain beside a saddle is of second order, so it takes a nudge so many times the usual.</summary>
    private const double Reach = 30;

    public async Task<EvaluatedPoint?> FindLowerNeighbourAsync(CancellationToken cancellation)
    {
        // A convex problem has no saddle, and Algorithm 3 has tried nearby points of its own.
        var shape = oracle.Shape;
        if (shape.IsConvex || shape.IsDc || !options.Uses(Devices.SaddleNudges))
            return null;

        var centre = state.Centre.Point;
        var here = state.Merit.Value(shape, shape.RowValues(state.Centre));
        var clearlyLower = here - state.Tolerances(options).Accuracy(here);
        var units = Array.ConvertAll(state.Scaling.Variables, unit => Reach * unit);
        for (var attempt = 1; attempt <= StartingPoint.MostNudges; attempt++)
        {
            var nudged = Within(StartingPoint.Nudge(shape.Region, centre, units, attempt), units, cancellation);
            if (nudged is null)
                continue;

            var there = await oracle.EvaluateAsync(nudged, state.Approximation, cancellation);
            if (there.IsFinite() && state.Merit.Value(shape, shape.RowValues(there)) < clearlyLower)
                return there;
        }

        return null;
    }

    /// <summary>The nearest point of X; null if none is found. At a vertex hardly any nudge stays inside.</summary>
    private double[]? Within(double[] point, double[] units, CancellationToken cancellation)
    {
        var region = oracle.Shape.Region;
        if (region.Violation(point) <= region.Violation(state.Centre.Point))
            return point;
        var nearest = new Projection(region, point, units, cancellation).Nearest();
        return nearest.IsFound ? nearest.Point : null;
    }
}
