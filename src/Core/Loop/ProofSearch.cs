using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Loop;

/// <summary>What a search for a proof found.</summary>
/// <param name="Best">The best point that it met, which may be the centre.</param>
/// <param name="Bound">A verified lower bound: +∞ for an infeasible problem, and −∞ for none.</param>
/// <param name="IsFar">Whether that point is so much better that the method should go on from it.</param>
internal sealed record Finding(EvaluatedPoint Best, double Bound = double.NegativeInfinity, bool IsFar = false);

/// <summary>
/// Gathers the cuts which prove that a convex problem has no point that is clearly better than the centre, or no
/// feasible point at all; or else finds such a point. The model at one centre can seldom do either where a variable is
/// free: a tangent that is not exactly level leaves room far away. Tangents from points around the centre close it.
/// </summary>
/// <remarks>
/// Each round finds the nearest point that the cuts so far allow to be better, and adds the tangents from a little way
/// towards it. If the centre is a minimum, the problem rises in that direction, and they cut that point off. If they do
/// not, the search goes further, however far that is, so its answer does not depend on the units. When no point is
/// left, the multipliers that show so are the evidence.
/// </remarks>
internal sealed class ProofSearch(ICompositeOracle oracle, CompositeBundleMethod inner, SolverOptions options)
{
    /// <summary>
    /// The rounds allowed, and those added for each variable: enclosing a point takes at least one each.
    /// </summary>
    private const int Rounds = 40, RoundsPerVariable = 6;

    /// <summary>Tangents are dense, so a round takes about n³ operations. This many take a few seconds.</summary>
    private const double MostWork = 2e9;

    /// <summary>The most points tried on one line, and the factor from one to the next.</summary>
    private const int MostPoints = 40, Stride = 4;

    /// <summary>As parts of the gain that matters: what is to be ruled out, and what makes a point better.</summary>
    private const double RuledOut = 0.9, Better = 0.5;

    /// <summary>
    /// A point is cut off once the model allows it less than this part, which lies between those two.
    /// </summary>
    private const double CutOff = 0.7;

    /// <summary>A point that is better by so many tolerances is a matter for the bundle method.</summary>
    private const double Far = 100;

    /// <summary>The least relative move that rounding leaves roughly as it was meant.</summary>
    private const double LastDigits = 16 * Dense.Epsilon;

    private readonly TangentModel tangents = new(oracle.Shape, inner.State.Centre, inner.Model.ThreeLayers().Cuts);

    private Merit merit = inner.State.Merit;

    // The fall in the merit function that matters, and how far from the centre, in the metric, to look first.
    private double gain, radius;

    private ProblemShape Shape => oracle.Shape;

    private Tolerances Tolerances => inner.State.Tolerances(options);

    private bool SeeksBound => merit.ObjectiveWeight > 0;

    public Task<Finding> ForBoundAsync(CancellationToken cancellation)
    {
        gain = Tolerances.Accuracy(Shape.RowValues(tangents.Centre)[0]);
        return SearchAsync(cancellation);
    }

    public Task<Finding> ForInfeasibilityAsync(CancellationToken cancellation)
    {
        merit = merit.OfViolation();
        gain = MeritOf(tangents.Centre);
        return SearchAsync(cancellation);
    }

    private async Task<Finding> SearchAsync(CancellationToken cancellation)
    {
        var first = MeritOf(tangents.Centre);
        for (var left = options.Uses(Devices.ProofSearch) ? MostRounds() : 0; left > 0; left--)
        {
            var (way, bound) = NextWay(cancellation);
            if (way is null)
                return new Finding(tangents.Centre, bound);

            var better = await ExploreAsync(way, cancellation);
            if (better is null)
                continue;
            if (!SeeksBound || MeritOf(better) < first - (Far * gain))
                return new Finding(better, IsFar: true);
            if (Checker.IsFeasible(Shape, better, Tolerances))
                tangents.MoveTo(better);
        }

        return new Finding(tangents.Centre);
    }

    private int MostRounds()
    {
        var n = Shape.Start.Length;
        var wanted = Rounds + (RoundsPerVariable * n);
        return (int)Math.Min(wanted, Math.Max(MostWork / Math.Pow(n, 3), Shape.IsAffine ? Rounds : 0));
    }

    private double MeritOf(EvaluatedPoint at) => merit.Value(Shape, Shape.RowValues(at));

    /// <summary>The way to a point that the model allows to be better; or the bound that its absence proves.</summary>
    private (double[]? Way, double Bound) NextWay(CancellationToken cancellation)
    {
        // Tangents of constraints get the feasibility tolerance, so that a contradiction is more than their error.
        var model = tangents.Current();
        var limits = SlopeArithmetic.Filled(Shape.Rows.Length, SeeksBound ? 0 : options.FeasibilityTolerance);
        limits[0] = SeeksBound ? model.RowValues[0] - (RuledOut * gain) : double.PositiveInfinity;
        var nearest = LevelProblem.Solve(model, limits, Magnified(), inner.Metric, cancellation);
        tangents.Note(nearest.Multipliers);
        if (nearest.Way is not null)
            return (nearest.Way, double.NegativeInfinity);

        bool IsProof(double bound) => bound >= limits[0] || Checker.ClosesGap(model.RowValues[0], bound, Tolerances);
        var (way, bound) = Verify(new Evidence(model, nearest.Multipliers), cancellation);
        if (IsProof(bound) || way is not null)
            return (IsProof(bound) ? null : way, bound);

        // The simplex method often succeeds where rounding has defeated the other.
        var linear = new MasterProblem(model, merit, cancellation).SolveLinear();
        if (linear is null)
            return (null, bound);
        (way, bound) = Verify(linear.Evidence, cancellation);
        var isLower = linear.PredictedDecrease > CutOff * gain;
        return (IsProof(bound) ? null : isLower ? linear.Probe.Displacement() : way, bound);
    }

    /// <summary>
    /// The bound that the checker draws from some evidence. A slope can be too slight for the solvers to see, and then
    /// the way is down what the checker refused, as far as it takes to gain something.
    /// </summary>
    private (double[]? Way, double Bound) Verify(Evidence offered, CancellationToken cancellation)
    {
        var weight = offered.Multipliers.Rows[0];
        var needed = SeeksBound ? weight * (offered.Model.RowValues[0] - gain) : 0;
        var (evidence, way) = Refinement.Of(offered, needed, cancellation);
        var bound = SeeksBound ? Checker.Bound(evidence)
            : Checker.ProvesInfeasible(evidence, options.FeasibilityTolerance / 2) ? double.PositiveInfinity
            : double.NegativeInfinity;
        if (way is null)
            return (null, bound);

        var sum = new Lagrangian(evidence);
        var length = (SeeksBound ? weight * gain : sum.Level) / -sum.Slope.Dot(way);
        var isUsable = length is > 0 and < double.PositiveInfinity;
        return (isUsable ? Array.ConvertAll(way, entry => length * entry) : null, bound);
    }

    /// <summary>The method's units, shrunk until the gain is 1.</summary>
    private Scaling Magnified()
    {
        var share = gain / merit.Scaling.Rows[0];
        double[] Shrunk(double[] units) => Array.ConvertAll(units, unit => share * unit);
        return new Scaling(Shrunk(merit.Scaling.Variables), Shrunk(merit.Scaling.Rows));
    }

    /// <summary>Adds tangents from along a way until they cut its end off; or gives a better point on it.</summary>
    private async Task<EvaluatedPoint?> ExploreAsync(double[] way, CancellationToken cancellation)
    {
        var length = LengthOf(way);
        var here = MeritOf(tangents.Centre);
        var share = Math.Max(radius > 0 ? Math.Min(radius / length, 1) : FirstShare(length), LeastShare(way));

        // A violation may level off only far away, as exp(x) + 2 does, and no tangent nearer by shows that.
        if (!SeeksBound && share < 1)
            await VisitAsync(way, 1, cancellation);

        double defined = 0, undefined = double.PositiveInfinity;
        for (var tried = 0; tried < MostPoints; tried++)
        {
            var there = await VisitAsync(way, share, cancellation);
            if (there?.Terms.DomainCuts.Length > 0)
                return null;

            var rise = there?.IsFinite() == true ? MeritOf(there) - here : double.NaN;
            if (rise < -Better * gain)
                return await FollowAsync(way, share, there!, cancellation);
            if (!double.IsNaN(rise) && (share >= 1 || IsCutOff(way, here)))
            {
                // The best tangents are from where the problem has risen by a good part of the gain, but no more.
                radius = share * length * (rise > gain ? 1.0 / Stride : rise < gain / (Stride * Stride) ? Stride : 1);
                return null;
            }

            if (double.IsNaN(rise))
                undefined = share;
            else
                defined = share;
            share = Math.Min(Math.Min(Stride * share, 1), (defined + undefined) / 2);
            radius = share * length;
        }

        return null;
    }

    private bool IsCutOff(double[] way, double here)
    {
        var model = tangents.Current();
        return merit.Value(model.Shape, model.RowsAt(way)) >= here - (CutOff * gain);
    }

    /// <summary>
    /// Where the metric says that the problem has risen by half the gain, if that is short of the target.
    /// </summary>
    private double FirstShare(double length) =>
        inner.Metric.IsZero ? 1 : Math.Min(Math.Sqrt(gain / merit.Scaling.Rows[0]) / length, 1);

    /// <summary>The share of a way at which its largest entry moves its variable by a few last digits.</summary>
    private double LeastShare(double[] way)
    {
        var j = Enumerable.Range(0, way.Length).MaxBy(j => Math.Abs(way[j]) / merit.Scaling.Variables[j]);
        return way[j] == 0 ? 1 : LastDigits * Math.Abs(tangents.Centre.Point[j] / way[j]);
    }

    private double LengthOf(double[] displacement)
    {
        double[] step = [.. displacement.Select((entry, j) => entry / merit.Scaling.Variables[j])];
        return Math.Sqrt(inner.Metric.IsZero ? step.Dot(step) : Math.Max(inner.Metric.Along(step), 0));
    }

    /// <summary>Goes on along a way that descends, until it has shown its scale, and gives the lowest point.</summary>
    private async Task<EvaluatedPoint> FollowAsync(
        double[] way, double share, EvaluatedPoint best, CancellationToken cancellation)
    {
        var enough = MeritOf(tangents.Centre) - (Far * Far * gain);
        for (var tried = 0; tried < MostPoints && MeritOf(best) > enough; tried++)
        {
            share *= Stride;
            var there = await VisitAsync(way, share, cancellation);
            if (there?.IsFinite() != true || MeritOf(there) >= MeritOf(best))
                break;
            best = there;
        }

        return best;
    }

    /// <summary>Adds the tangents at a share of a way. Null if that is outside X, where they may not hold.</summary>
    private async Task<EvaluatedPoint?> VisitAsync(double[] way, double share, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var centre = tangents.Centre.Point;
        var point = Shape.Region.Clamp([.. centre.Select((x, j) => x + (share * way[j]))]);
        if (!(point.Largest() < Shape.Horizon) || !Shape.Region.IsAsWellMetAt(point, centre))
            return null;

        var there = await oracle.EvaluateAsync(point, inner.State.Approximation, cancellation);
        tangents.Add(there, way);
        return there;
    }
}
