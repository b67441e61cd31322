using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// A default start such as 0 is often a saddle or a maximum, of the objective or of the violation, and no slope leads away from
/// it. This looks for a clearly better point close by.
/// </summary>
internal sealed class SaddleEscape(ICompositeOracle oracle, StoppingTest stopping, SolverOptions options, SolverState state)
{
    // The gain beside a saddle is of second order, so it takes a longer nudge than leaving the edge of a domain does.
    private const double Reach = 30;

    public async Task<EvaluatedPoint?> FindLowerNeighbourAsync(CancellationToken cancellation)
    {
        // A convex problem has no saddle, and Algorithm 3 has tried nearby points of its own.
        var shape = oracle.Shape;
        if (shape.IsConvex || shape.IsDc)
            return null;

        var (centre, merit) = (state.Centre.Point, state.Merit());
        var here = merit.Value(shape, shape.RowValues(state.Centre));
        var clearlyLower = here - (options.Tolerance * stopping.Scale(here));
        var units = Array.ConvertAll(state.Scaling.Variables, unit => Reach * unit);
        for (var attempt = 1; attempt <= StartingPoint.MostNudges; attempt++)
        {
            var nudged = StartingPoint.Nudge(shape.Region, centre, units, attempt);
            if (shape.Region.Violation(nudged) > shape.Region.Violation(centre))
                continue;
            state.Evaluations++;
            var there = await oracle.EvaluateAsync(nudged, state.Stage.Approximation, cancellation);
            if (there.IsFinite() && merit.Value(shape, shape.RowValues(there)) < clearlyLower)
                return there;
        }

        return null;
    }
}
