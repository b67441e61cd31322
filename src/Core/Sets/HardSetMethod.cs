using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Numerics.Algebra;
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

    /// <summary>The factor from one penalty to the next, while the pieces are being chosen and afterwards.</summary>
    private const double Growth = 3, Haste = 100;

    // Multiples of the first penalty: where it has had its say on the pieces, where a locally infeasible solve is believed, and
    // where the sets are given up.
    private const double Decisive = 1e7, Firm = 1e3, Hopeless = 1e16;

    /// <summary>The relative distance from a set at which its nearest piece is tried.</summary>
    private const double Close = 1e-3;

    /// <summary>The tolerance of a solve that only has to choose the pieces.</summary>
    private const double GuideTolerance = 1e-4;

    private readonly long startedAt = Stopwatch.GetTimestamp();
    private HardSetPath path = null!;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Whether some pieces have given a feasible solution, so that what remains is to look for better ones.</summary>
    private bool HasBest => path.BestPiecesOf is not null;

    /// <summary>Solves a problem with any number of hard sets, or none.</summary>
    public async Task<Outcome> RunAsync(Activity? span, CancellationToken cancellation)
    {
        if (sets.Count == 0)
            return await new Solver(oracle, options, hooks).RunAsync(span, cancellation);

        path = hooks.Resume is { } stored ? HardSetPath.Read(stored, Shape.Start.Length, sets.Count) : await FirstPathAsync();
        Outcome? outcome = null;
        while (outcome is null)
        {
            outcome = path.PiecesOf is { } guide
                ? await SolveOnPiecesAsync(guide, cancellation)
                : await SolvePenalisedAsync(cancellation);
        }

        outcome = await PriceAsync(outcome);
        SolverTelemetry.RecordEnd(span, outcome.Status, Shape.Scenarios);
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

    /// <summary>Solves with the present penalty. Gives the outcome if it is the last, and otherwise advances the path.</summary>
    private async Task<Outcome?> SolvePenalisedAsync(CancellationToken cancellation)
    {
        var penalties = sets.Select((set, k) => new DistancePenalty(set, path.Growth * path.FirstWeights[k])).ToList();
        var isGuide = !HasBest && PiecesNear(path.Point) is not null;
        var settings = isGuide ? options with { Tolerance = Math.Max(options.Tolerance, GuideTolerance) } : options;
        var outcome = await SolveAsync(new ProximalDistance(oracle, penalties, path.Point), settings, cancellation);
        if (outcome.Interruption != Interruption.None)
            return HasBest ? AtBestPoint(outcome) : outcome;

        var pieces = PiecesNear(outcome.Point);
        if (HasBest)
        {
            var isNothingNew = pieces is null || pieces.HasSamePieces(PiecesNear(path.BestPiecesOf!));
            path = isNothingNew ? path with { PiecesOf = path.BestPiecesOf, IsFinal = true } : Advanced(outcome, pieces);
            return null;
        }

        if (outcome.Status == SolveStatus.Infeasible)
            return outcome;
        if (pieces is null && outcome.IsSolved && await ProjectionIsAsGoodAsync(outcome))
            return outcome;
        if (path.Growth > Hopeless || (outcome.Status == SolveStatus.LocallyInfeasible && path.Growth > Firm))
            return Stranded(outcome);
        path = Advanced(outcome, pieces);
        return null;
    }

    /// <summary>The path after a penalised solve: a higher penalty, and a solve on the pieces first if it is time.</summary>
    private HardSetPath Advanced(Outcome outcome, PieceOracle? pieces)
    {
        var point = outcome.Point;
        var isUnbounded = outcome.Status == SolveStatus.Unbounded;
        var isClose = sets.All(set => set.Distance(point) <= Close * Math.Max(set.Coordinates(point).Largest(), Close));

        // Once the distance falls in step with the penalty, the pieces are chosen, and the rest of the way can be hurried.
        var isSettled = pieces is not null && pieces.HasSamePieces(PiecesNear(path.Point))
            && LargestDistance(point) < 0.5 * LargestDistance(path.Point);
        return path with
        {
            Point = isUnbounded || HasBest ? path.Point : point,
            Growth = path.Growth * (isUnbounded || isSettled || path.Growth > Decisive ? Haste : Growth),
            PiecesOf = pieces is not null && (isClose || isUnbounded || HasBest || path.Growth > Decisive) ? point : null,
        };
    }

    /// <summary>Solves on the pieces near a point. Gives the outcome if it is the last, or else advances the path.</summary>
    private async Task<Outcome?> SolveOnPiecesAsync(double[] guide, CancellationToken cancellation)
    {
        // The point is projected onto the shells in the end, so it must leave them room within the tolerance.
        var strict = sets.Any(set => set.Set is Shell)
            ? options with { FeasibilityTolerance = options.FeasibilityTolerance / 100 }
            : options;
        var outcome = await SolveAsync(PiecesNear(guide)!, strict, cancellation);
        if (outcome.Interruption != Interruption.None)
            return HasBest && !path.IsFinal ? AtBestPoint(outcome) : outcome;
        if (path.IsFinal || outcome.Status == SolveStatus.Unbounded)
            return outcome;

        // A shell is its own only piece, so there is no other to try.
        var isFeasible = outcome.Violation <= options.FeasibilityTolerance;
        if (isFeasible && sets.All(set => set.Set is Shell))
            return outcome;
        if (outcome.Status == SolveStatus.Infeasible && sets.All(set => set.Set is Shell { IsBall: true }))
            return outcome;

        var objective = outcome.RowValues[0];
        path = isFeasible && path.BestObjective - objective > options.Tolerance * Math.Abs(objective)
            ? path with { Point = outcome.Point, PiecesOf = null, BestPiecesOf = guide, BestObjective = objective }
            : path with { PiecesOf = path.BestPiecesOf, IsFinal = HasBest };
        return null;
    }

    private PieceOracle? PiecesNear(double[] point) => PieceOracle.Near(oracle, sets, point, start: path.Point);

    private double LargestDistance(double[] point) => sets.Max(set => set.Distance(point));

    /// <summary>One solve, whose iterations, limits and checkpoints carry on from those before it.</summary>
    private async Task<Outcome> SolveAsync(ICompositeOracle problem, SolverOptions settings, CancellationToken cancellation)
    {
        var elapsed = Stopwatch.GetElapsedTime(startedAt);
        var remaining = settings with
        {
            TimeLimit = options.TimeLimit is { } limit ? TimeSpan.FromTicks(Math.Max(1, (limit - elapsed).Ticks)) : null,
            IterationLimit = Math.Max(1, options.IterationLimit - path.Counts.Inner()),
        };
        var outcome = await new Solver(problem, remaining, HooksAfter(path, elapsed)).RunAsync(null, cancellation);
        path = path with
        {
            Inner = null,
            Counts = path.Counts.Plus(outcome.Counts),
            Evaluations = path.Evaluations + outcome.Evaluations,
        };
        return outcome.AsPartOf(options);
    }

    private SolveHooks HooksAfter(HardSetPath before, TimeSpan elapsed) => hooks with
    {
        Resume = before.Inner,
        OnIteration = hooks.OnIteration is not { } report ? null : iteration => report(iteration with
        {
            Number = before.Counts.Inner() + iteration.Number,
            Outer = before.Counts.Outer + iteration.Outer,
            Seconds = elapsed.TotalSeconds + iteration.Seconds,
        }),
        OnCheckpoint = hooks.OnCheckpoint is not { } save ? null : make => save(() => (before with { Inner = make() }).Write()),
    };

    /// <summary>An interrupted search for better pieces, taken back to the best solution so far.</summary>
    private Outcome AtBestPoint(Outcome outcome) =>
        outcome with { Point = path.Point, Stationarity = double.NaN, Multipliers = null };

    /// <summary>The outcome when no penalty has brought the point into the sets.</summary>
    private Outcome Stranded(Outcome outcome)
    {
        if (outcome.Status == SolveStatus.LocallyInfeasible)
            return outcome;

        var farthest = sets.MaxBy(set => set.Distance(outcome.Point))!;
        var distance = farthest.Distance(outcome.Point);
        if (distance <= 100 * options.FeasibilityTolerance || outcome.Status == SolveStatus.Unbounded)
        {
            return outcome with
            {
                Status = SolveStatus.Limit,
                Message = $"No stationary point was found in {farthest.Name}, however high its penalty.",
            };
        }

        return outcome with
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

    /// <summary>For sets without known pieces: whether projecting a solution costs less than the tolerance.</summary>
    private async Task<bool> ProjectionIsAsGoodAsync(Outcome outcome)
    {
        var point = outcome.Point;
        if (sets.Any(set => set.Distance(point) > Math.Sqrt(options.Tolerance) * Math.Max(set.Coordinates(point).Largest(), 1)))
            return false;
        var (before, _) = await EvaluateAsync(point);
        var (after, violation) = await EvaluateAsync(Projected(point));
        return violation <= options.FeasibilityTolerance
            && after[0] - before[0] <= options.Tolerance * Math.Max(Math.Abs(after[0]), outcome.SmallestScale);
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
        return (rows, Math.Max(Shape.LargestViolation(rows, point), LargestDistance(point)));
    }
}
