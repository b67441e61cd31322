using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Sets;

/// <summary>The penalty (ρ/2)·dist²(x, K).</summary>
internal sealed record DistancePenalty(PlacedSet Set, double Weight);

/// <summary>
/// Adds distance penalties to a problem, in the form that makes Algorithm 3 the proximal distance algorithm: de
/// Oliveira and Royset, Algorithm 4. With p_i the projection of the anchor on K_i, the penalties lie below Σ (ρ_i/2)‖x
/// − p_i‖², which is one quadratic about the weighted mean of the p_i. A set need not involve every variable, so each
/// variable has its own weight μ.
/// </summary>
internal sealed class ProximalDistance(ICompositeOracle inner, IReadOnlyList<DistancePenalty> penalties, double[] start)
    : OracleExtension(inner, inner.Shape with { Start = start, IsDc = true, IsConvex = false, IsAffine = false })
{
    protected override IEnumerable<int[]> AddedCouplings() => penalties.Select(penalty => penalty.Set.Variables);

    // Without an anchor, a coordinate that the projection leaves alone has no curvature.
    protected override double[] AddedCurvature(double[] point, Approximation approximation)
    {
        var diagonal = new double[point.Length];
        foreach (var (set, weight) in penalties)
        {
            foreach (var (j, nearest) in set.Variables.Zip(set.Nearest(point)))
                diagonal[j] += approximation.Anchor is null && nearest == point[j] ? 0 : weight;
        }

        return diagonal;
    }

    protected override Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation)
    {
        var weights = new double[point.Length];
        var mean = new double[point.Length];
        var spread = 0.0;
        foreach (var (set, weight) in penalties)
        {
            // The running weighted mean and sum of squares about it, by West's update, which has no cancellation.
            var nearest = set.Nearest(approximation.Anchor ?? point);
            for (var k = 0; k < nearest.Length; k++)
            {
                var j = set.Variables[k];
                var offset = nearest[k] - mean[j];
                var before = weights[j];
                weights[j] += weight;
                mean[j] += offset * (weight / weights[j]);
                spread += before * weight / weights[j] * offset * offset;
            }
        }

        return WithQuadratic(smooth, point, mean, weights, spread / 2);
    }
}
