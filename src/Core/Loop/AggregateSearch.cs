using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Proves a bound on a smooth convex problem from far fewer tangents than it has variables. It goes on minimising, but
/// moves the mean of an <see cref="Aggregate"/> and not a point. To take a short step it evaluates the problem far out
/// along that step, and gives the tangent there a small weight. The step thus keeps all its digits however short it
/// is, and the slope of the aggregate falls, as in conjugate gradients, until the checker finds it cancelled.
/// </summary>
internal sealed class AggregateSearch
{
    /// <summary>
    /// About how many tangents it takes. With fewer variables, <see cref="ProofSearch"/> encloses the centre sooner.
    /// </summary>
    private const int UsualRounds = 32;

    /// <summary>Where a tangent is taken, twice the problem's rise is this part of the accuracy.</summary>
    private const double Rise = 0.02;

    /// <summary>A point is too far out if it rises by so many times that, and so many times the step's gain.</summary>
    private const double TooFar = 16;

    /// <summary>The most points tried on one line, and the most by which one length exceeds the next.</summary>
    private const int MostPoints = 12, Stride = 4;

    /// <summary>A point on a new bound gets all the weight if it would get this much, so the mean lands.</summary>
    private const double Landing = 0.6;

    /// <summary>Progress is a fall of the squared slope by this factor.</summary>
    private const double Progress = 0.1;

    /// <summary>A squared slope below this part of the accuracy that has not cancelled belongs to no minimum.</summary>
    private const double Vanished = 1e-45;

    /// <summary>The mean is as good as it will be once the bound is within this part of the accuracy of it.</summary>
    private const double Settled = 0.1;

    private readonly ICompositeOracle oracle;
    private readonly BundleState state;
    private readonly Tolerances tolerances;
    private readonly Aggregate aggregate;
    private readonly AggregateDescent directions;
    private readonly double objective, accuracy;

    // The multiple of the last direction at which the problem was least.
    private double bestLength = 1;

    public AggregateSearch(ICompositeOracle oracle, CompositeBundleMethod inner, SolverOptions options)
    {
        this.oracle = oracle;
        state = inner.State;
        tolerances = state.Tolerances(options);
        objective = Shape.RowValues(state.Centre)[0];
        accuracy = tolerances.Accuracy(objective);
        aggregate = new Aggregate(Shape, state.Centre, inner.LastTrial!.Evidence);
        directions = new AggregateDescent(aggregate, Shape, state.Scaling, inner.Metric);
    }

    private ProblemShape Shape => oracle.Shape;

    public static bool Suits(ProblemShape shape, CompositeBundleMethod inner, SolverOptions options) =>
        shape is { IsAffine: false, Start.Length: >= UsualRounds } && options.Uses(Devices.ProofSearch)
        && inner is { LastTrial: not null, Model.IsThreeLayer: true }
        && Array.TrueForAll(shape.Terms, term => term.Life == CutLife.Global);

    /// <summary>A bound that closes the gap, or a better point with any bound; null for neither.</summary>
    public async Task<Finding?> ForBoundAsync(CancellationToken cancellation)
    {
        var bound = await DescendAsync(cancellation);
        if (Checker.ClosesGap(objective, bound, tolerances))
            return new Finding(state.Centre, bound);

        var mean = await EvaluateAsync(aggregate.Mean, cancellation);
        var isBetter = mean is not null && Checker.IsFeasible(Shape, mean, tolerances)
            && Shape.RowValues(mean)[0] < objective - (accuracy / 2);
        return isBetter ? new Finding(mean!, bound) : null;
    }

    private async Task<double> DescendAsync(CancellationToken cancellation)
    {
        // A problem that took many steps is badly conditioned, and may take as many rounds to show progress.
        var patience = UsualRounds + Math.Min(state.Counts.Serious, Shape.Start.Length);
        var mark = double.PositiveInfinity;
        var bound = double.NegativeInfinity;
        for (var idle = 0; idle < patience && mark > Vanished * accuracy; idle++)
        {
            bound = Math.Max(bound, Checker.Bound(aggregate.Evidence));
            if (Checker.ClosesGap(objective, bound, tolerances) || aggregate.Value - bound <= Settled * accuracy)
                break;
            if (directions.Next(cancellation) is not { } descent)
                break;

            aggregate.Reweigh(descent.Weights.Weights);
            var fall = -aggregate.Sum.Slope.Dot(descent.Way);
            if (!(fall > 0))
                continue;
            var isMoved = await MoveAsync(descent, fall, cancellation);
            if (isMoved && fall < Progress * mark)
            {
                mark = fall;
                idle = 0;
            }
        }

        return bound;
    }

    /// <summary>Mixes in a tangent from along a direction, with the weight that leaves no slope along that.</summary>
    private async Task<bool> MoveAsync(Descent descent, double fall, CancellationToken cancellation)
    {
        var wanted = Math.Max(bestLength, Math.Sqrt(Rise * accuracy * bestLength / fall));
        var length = Math.Min(wanted, descent.Longest);
        for (var tried = 0; tried < MostPoints && length > 0; tried++)
        {
            var there = await EvaluateAsync(directions.Along(descent.Way, length), cancellation);
            if (there is null)
            {
                length /= Stride;
                continue;
            }

            var step = new Probe(aggregate.Mean, there.Point).Displacement();
            var change = aggregate.SlopeChange(there);
            var bend = step.Dot(change);
            var share = bend > length * fall / Stride ? length * fall / bend : Stride;
            if (bend > TooFar * Rise * accuracy && share * Stride < 1)
            {
                length *= Math.Max(Math.Max(share, Math.Sqrt(Rise * accuracy / bend)), 1 / (TooFar * TooFar));
                continue;
            }

            bestLength = share * length;
            directions.Learn(new SecantPair(step, change));
            aggregate.Mix(there, share >= (length == descent.Longest ? Landing : 1) ? 1 : share);
            return true;
        }

        return false;
    }

    /// <summary>The problem at a point; null where it is undefined, or outside X, where tangents may fail.</summary>
    private async Task<EvaluatedPoint?> EvaluateAsync(double[] point, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var isInside = point.Largest() < Shape.Divergence && Shape.Region.IsAsWellMetAt(point, state.Centre.Point);
        var there = isInside ? await oracle.EvaluateAsync(point, state.Approximation, cancellation) : null;
        return there?.IsFinite() == true ? there : null;
    }
}
