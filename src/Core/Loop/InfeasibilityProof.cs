using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Proves that convex constraints have no common point, where X is unbounded. The model at one centre cannot: the tangents of two
/// disjoint discs are never exactly parallel, and so leave room far away. Tangents from points around the centre close that room.
/// </summary>
/// <remarks>
/// A convex row lies above its tangents, so every feasible point meets them all. Each round finds the nearest point that does,
/// and adds the tangents from a little way towards it. The violation is least at the centre, so it rises in that direction, and
/// the new tangents cut the point off. The proof is the Farkas certificate that no point is left, which holds for any centre.
/// </remarks>
internal sealed class InfeasibilityProof(ICompositeOracle oracle, SolverOptions options, SolverState state)
{
    private const int MostRounds = 100;

    // How far from the centre tangents are taken, in scaled units. That grows each round, as the violation may be flat nearby.
    private const double FirstRadius = 1e-2, Widening = 1.1;

    // A sum this small, beside the slopes that cancelled to give it, counts as 0.
    private const double Cancellation = 1e-9;

    private readonly List<QuadraticRow> rows = [];

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Whether a proof was found. The stage must be the actual problem, and that must be convex.</summary>
    public async Task<bool> TryAsync(CancellationToken cancellation)
    {
        var (region, centre, units) = (Shape.Region, state.Centre.Point, state.Scaling.Variables);
        foreach (var row in region.Rows)
            Add(row);

        var at = state.Centre;
        for (var round = 0; round < MostRounds && at.IsFinite(); round++)
        {
            cancellation.ThrowIfCancellationRequested();
            AddTangents(at);
            var nearest = region.ShortestStep(centre, units, rows);
            if (nearest.Status != QuadraticStatus.Solved)
                return nearest.Status == QuadraticStatus.Infeasible && SlopesCancel(nearest);

            var share = Math.Min(1, FirstRadius * Math.Pow(Widening, round) / nearest.Step.Largest());
            var point = region.Advance(centre, units, Array.ConvertAll(nearest.Step, entry => share * entry));
            state.Evaluations++;
            at = await oracle.EvaluateAsync(point, state.Stage.Approximation, cancellation);
        }

        return false;
    }

    /// <summary>Each tangent is given the feasibility tolerance, so that a contradiction is more than rounding.</summary>
    private void AddTangents(EvaluatedPoint at)
    {
        var values = Shape.RowValues(at);
        var cuts = at.Terms.Highest(Shape.Terms.Length);
        for (var row = 1; row < values.Length; row++)
        {
            if (Shape.Violation(row, values[row]) == 0)
                continue;

            // An equality of a convex problem is affine, so its negative is convex too.
            var side = Math.Sign(values[row]);
            var slope = new double[at.Point.Length];
            at.Smooth[row].Gradient.AddTo(slope, side);
            foreach (var cut in cuts.Where(cut => Shape.Terms[cut.Term].Row == row))
                cut.Slope.AddTo(slope, side);
            Add(LinearRow.AtMostZero(Math.Abs(values[row]) - options.FeasibilityTolerance, SparseVector.Of(slope), at.Point, ""));
        }
    }

    private void Add(LinearRow row) => rows.Add(Polyhedron.OnStep(row, state.Centre.Point, state.Scaling.Variables));

    /// <summary>
    /// The certificate's rows must cancel in each variable by itself. A slope that is merely slight beside those of other
    /// variables would still lead to a feasible point, however far away.
    /// </summary>
    private bool SlopesCancel(QuadraticSolution certificate)
    {
        double[] sum = [.. certificate.BoundMultipliers], size = Array.ConvertAll(sum, Math.Abs);
        foreach (var (row, multiplier) in rows.Zip(certificate.RowMultipliers))
        {
            foreach (var (j, entry) in row.Slope.Indices.Zip(row.Slope.Values))
            {
                sum[j] += multiplier * entry;
                size[j] += Math.Abs(multiplier * entry);
            }
        }

        return sum.Zip(size).All(variable => Math.Abs(variable.First) <= Cancellation * variable.Second);
    }
}
