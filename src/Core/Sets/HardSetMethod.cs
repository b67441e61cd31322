using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using static System.FormattableString;

namespace CompositeOpt.Core.Sets;

/// <summary>
/// Reaches sets that are hard constraints by raising the penalty on their squared distances, each solve starting where the last
/// ended. A gentle first penalty lets the objective choose among the pieces of a nonconvex set. A quadratic penalty never quite
/// arrives, so once the point is close the problem is solved on the nearest pieces, as ordinary constraints. A further penalised
/// solve from there shows whether a neighbouring piece is better.
/// </summary>
internal sealed class HardSetMethod(
    ICompositeOracle oracle, IReadOnlyList<PlacedSet> sets, SolverOptions options, SolveHooks hooks)
{
    /// <summary>The first penalty, where the variables and the objective are scaled to 1.</summary>
    private const double Gentle = 0.01;

    private const double Growth = 3, Haste = 100, LargestGrowth = 1e16, Close = 1e-3, GuideTolerance = 1e-4;

    private readonly long startedAt = Stopwatch.GetTimestamp();
    private HardSetPath path = null!;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Solves a problem with any number of hard sets, or none.</summary>
    public async Task<Outcome> RunAsync(Activity? span, CancellationToken cancellation)
    {
        if (sets.Count == 0)
            return await new Solver(oracle, options, hooks).RunAsync(span, cancellation);

        path = hooks.Resume is { } stored ? HardSetPath.Read(stored, Shape.Start.Length, sets.Count) : await FirstPathAsync();
        Outcome? outcome = null;
        while (outcome is null)
            outcome = path.PiecesOf is { } guide
                ? await SolveOnPiecesAsync(guide, cancellation)
                : await SolvePenalisedAsync(cancellation);

        outcome = await PriceAsync(outcome);
        span?.SetTag("compositeopt.status", outcome.Status.ToString()).SetTag("compositeopt.scenarios", Shape.Scenarios);
        return outcome;
    }

    private async Task<HardSetPath> FirstPathAsync()
    {
        var start = Shape.Region.Clamp(Shape.Start);
        var first = Approximation.Actual(Shape) with { Scenarios = new Schedule(Shape, options).FirstSample };
        var centre = await oracle.EvaluateAsync(start, first, CancellationToken.None);
        var scaling = centre.IsFinite() ? Scaling.At(centre, Shape) : new Scaling(SlopeArithmetic.Filled(start.Length, 1), [1]);

        // A set that is far from the start, in the variables' units, sets the scale itself.
        double Reach(PlacedSet set) => Math.Max(set.Coordinates(scaling.Variables).Largest(), set.Distance(start));
        return new HardSetPath
        {
            Point = start,
            FirstWeights = [.. sets.Select(set => Gentle * scaling.Rows[0] / Math.Pow(Reach(set), 2))],
        };
    }

    private async Task<Outcome?> SolvePenalisedAsync(CancellationToken cancellation)
    {
        var penalties = sets.Select((set, k) => new DistancePenalty(set, path.Growth * path.FirstWeights[k])).ToList();

        // Where pieces will give the last digits, these solves only have to choose them.
        var isGuide = PieceOracle.Near(oracle, sets, path.Point, path.Point) is not null && path.BestPiecesOf is null;
        var settings = isGuide ? options with { Tolerance = Math.Max(options.Tolerance, GuideTolerance) } : options;
        var outcome = await SolveAsync(new ProximalDistance(oracle, penalties, path.Point), settings, cancellation);
        var hasBest = path.BestPiecesOf is not null;
        if (IsInterrupted(outcome) || (outcome.Status == SolveStatus.Infeasible && !hasBest))
            return hasBest ? Interrupted(outcome) : outcome;

        var (point, isUnbounded) = (outcome.Point, outcome.Status == SolveStatus.Unbounded);
        var pieces = PieceOracle.Near(oracle, sets, point, point);
        if (hasBest && (pieces is null || pieces.HasSamePieces(PieceOracle.Near(oracle, sets, path.BestPiecesOf!, point))))
        {
            path = path with { PiecesOf = path.BestPiecesOf, IsFinal = true };
            return null;
        }

        var isClose = sets.All(set => set.Distance(point) <= Close * Math.Max(set.Coordinates(point).Largest(), Close));
        if (pieces is null && outcome.IsSolved && await ProjectionIsAsGoodAsync(point))
            return outcome;
        if (!hasBest && (path.Growth > LargestGrowth || (outcome.Status == SolveStatus.LocallyInfeasible && path.Growth > 1e3)))
            return Stranded(outcome);

        // Once the distance falls in step with the penalty, the pieces are chosen, and the rest of the way can be hurried.
        var isSettled = pieces?.HasSamePieces(PieceOracle.Near(oracle, sets, path.Point, point)) == true
            && sets.Max(set => set.Distance(point)) < 0.5 * sets.Max(set => set.Distance(path.Point));
        path = path with
        {
            Point = isUnbounded || hasBest ? path.Point : point,
            Growth = path.Growth * (isUnbounded || isSettled || path.Growth > 1e7 ? Haste : Growth),
            PiecesOf = pieces is not null && (isClose || isUnbounded || hasBest || path.Growth > 1e7) ? point : null,
        };
        return null;
    }

    private async Task<Outcome?> SolveOnPiecesAsync(double[] guide, CancellationToken cancellation)
    {
        // The point is projected onto the shells in the end, so it must leave them room within the tolerance.
        var strict = sets.Any(set => set.Set is Shell)
            ? options with { FeasibilityTolerance = options.FeasibilityTolerance / 100 }
            : options;
        var outcome = await SolveAsync(PieceOracle.Near(oracle, sets, guide, path.Point)!, strict, cancellation);
        var isOnlyPiece = sets.All(set => set.Set is Shell);
        if (IsInterrupted(outcome) && path.BestPiecesOf is not null && !path.IsFinal)
            return Interrupted(outcome);
        if (path.IsFinal || IsInterrupted(outcome) || outcome.Status == SolveStatus.Unbounded)
            return outcome;

        var isFeasible = outcome.Violation <= options.FeasibilityTolerance;
        if (isOnlyPiece
            && (isFeasible || (outcome.Status == SolveStatus.Infeasible && sets.All(set => set.Set is Shell { Inner: 0 }))))
            return outcome;

        var gain = path.BestObjective - outcome.RowValues[0];
        path = isFeasible && gain > options.Tolerance * Math.Abs(outcome.RowValues[0])
            ? path with { Point = outcome.Point, PiecesOf = null, BestPiecesOf = guide, BestObjective = outcome.RowValues[0] }
            : path with { PiecesOf = path.BestPiecesOf, IsFinal = path.BestPiecesOf is not null };
        return null;
    }

    /// <summary>One solve, whose iterations, limits and checkpoints carry on from those before it.</summary>
    private async Task<Outcome> SolveAsync(ICompositeOracle problem, SolverOptions settings, CancellationToken cancellation)
    {
        var (before, elapsed) = (path, Stopwatch.GetElapsedTime(startedAt));
        var nested = hooks with
        {
            Resume = before.Inner,
            OnIteration = hooks.OnIteration is not { } report ? null : iteration => report(iteration with
            {
                Number = Iterations(before.Counts) + iteration.Number,
                Outer = before.Counts.Outer + iteration.Outer,
                Seconds = elapsed.TotalSeconds + iteration.Seconds,
            }),
            OnCheckpoint = hooks.OnCheckpoint is not { } save
                ? null
                : make => save(() => (before with { Inner = make() }).Write()),
        };
        var outcome = await new Solver(problem, settings with
        {
            TimeLimit = options.TimeLimit is { } limit ? TimeSpan.FromTicks(Math.Max(1, (limit - elapsed).Ticks)) : null,
            IterationLimit = Math.Max(1, options.IterationLimit - Iterations(before.Counts)),
        }, nested).RunAsync(null, cancellation);

        var (a, b) = (before.Counts, outcome.Counts);
        path = before with
        {
            Inner = null,
            Counts = new IterationCounts(
                a.Outer + b.Outer, a.Serious + b.Serious, a.Null + b.Null, a.Backtracking + b.Backtracking),
            Evaluations = before.Evaluations + outcome.Evaluations,
        };
        return outcome.Status != SolveStatus.Limit || !IsInterrupted(outcome) ? outcome : outcome with
        {
            Message = Iterations(path.Counts) >= options.IterationLimit
                ? $"The limit of {options.IterationLimit} iterations was reached."
                : Invariant(
                    $"The time limit of {options.TimeLimit!.Value.TotalSeconds} s was reached. This is the best point so far."),
        };
    }

    private static int Iterations(IterationCounts counts) => counts.Serious + counts.Null + counts.Backtracking;

    // A timer can fire a few milliseconds before the clock agrees.
    private bool IsInterrupted(Outcome outcome) => outcome.Status == SolveStatus.Cancelled || (outcome.Status == SolveStatus.Limit
        && (Iterations(path.Counts) >= options.IterationLimit
            || Stopwatch.GetElapsedTime(startedAt) + TimeSpan.FromMilliseconds(20) >= options.TimeLimit));

    private Outcome Interrupted(Outcome outcome) =>
        outcome with { Point = path.Point, Stationarity = double.NaN, Multipliers = null };

    private Outcome Stranded(Outcome outcome)
    {
        var farthest = sets.MaxBy(set => set.Distance(outcome.Point))!;
        var distance = farthest.Distance(outcome.Point);
        return outcome.Status == SolveStatus.LocallyInfeasible ? outcome
            : distance <= 100 * options.FeasibilityTolerance || outcome.Status == SolveStatus.Unbounded
            ? outcome with
            {
                Status = SolveStatus.Limit,
                Message = $"No stationary point was found in {farthest.Name}, however high its penalty.",
            }
            : outcome with
            {
                Status = SolveStatus.LocallyInfeasible,
                Message = Invariant($"The distance to {farthest.Name} stays at {distance:G6}, however high its penalty. ")
                    + "A feasible point may exist elsewhere.",
            };
    }

    private double[] Projected(double[] point)
    {
        double[] projected = [.. point];
        foreach (var set in sets)
        {
            foreach (var (k, value) in set.Nearest(projected).Index())
                projected[set.Variables[k]] = value;
        }

        return Shape.Region.Clamp(projected);
    }

    private async Task<bool> ProjectionIsAsGoodAsync(double[] point)
    {
        if (sets.Any(set => set.Distance(point) > Math.Sqrt(options.Tolerance) * Math.Max(set.Coordinates(point).Largest(), 1)))
            return false;
        var ((before, _), (after, violation)) = (await EvaluateAsync(point), await EvaluateAsync(Projected(point)));
        return violation <= options.FeasibilityTolerance
            && after[0] - before[0] <= options.Tolerance * Math.Max(Math.Abs(after[0]), Bundle.StoppingTest.SmallestScale);
    }

    /// <summary>Puts a solution in the sets, and judges it on the problem without penalties.</summary>
    private async Task<Outcome> PriceAsync(Outcome outcome)
    {
        var point = outcome.IsSolved ? Projected(outcome.Point) : outcome.Point;
        var (rows, violation) = await EvaluateAsync(point);
        outcome = outcome with
        {
            Point = point,
            RowValues = rows,
            Violation = violation,
            Counts = path.Counts,
            Evaluations = path.Evaluations,
        };
        return outcome.IsSolved && !(violation <= options.FeasibilityTolerance && double.IsFinite(rows[0]))
            ? outcome with
            {
                Status = SolveStatus.Limit,
                Message = Invariant($"The nearest point in the sets has a violation of {violation:0.0e0}."),
            }
            : outcome with { LowerBound = outcome.LowerBound is { } bound ? Math.Min(bound, rows[0]) : null };
    }

    private async Task<(double[] Rows, double Violation)> EvaluateAsync(double[] point)
    {
        var rows = Shape.RowValues(await oracle.EvaluateAsync(point, Approximation.Actual(Shape), CancellationToken.None));
        return (rows, Math.Max(
            Math.Max(Shape.LargestViolation(rows), Shape.Region.Violation(point)), sets.Max(set => set.Distance(point))));
    }
}
