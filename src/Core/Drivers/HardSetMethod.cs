using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Relaxations;
using CompositeOpt.Core.Sets;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using static System.FormattableString;

namespace CompositeOpt.Core.Drivers;

/// <summary>
/// Reaches sets that are hard constraints by raising the penalty on their squared distances, each solve starting where
/// the last ended. A gentle first penalty lets the objective choose among the pieces of a nonconvex set. A quadratic
/// penalty never quite arrives, so once the point is close the problem is solved on the nearest pieces, as ordinary
/// constraints. A further penalised solve from there shows whether a neighbouring piece is better.
/// </summary>
internal sealed class HardSetMethod(
    ICompositeOracle oracle, IReadOnlyList<PlacedSet> sets, SolverOptions options, SolveHooks hooks, Deadline deadline)
{
    /// <summary>The first penalty, where the variables and the objective are scaled to 1.</summary>
    private const double Gentle = 0.01;

    /// <summary>The factor from one penalty to the next, while the pieces are being chosen and afterwards.</summary>
    private const double Growth = 3, Haste = 100;

    /// <summary>Beyond this multiple of the first penalty the objective has no more say in the pieces.</summary>
    private const double PiecesChosenAt = 1e7;

    /// <summary>Beyond this multiple, a solve that is locally infeasible is not so for want of a higher one.</summary>
    private const double InfeasibilityBelievedAt = 1e3;

    /// <summary>
    /// Beyond this multiple the objective is lost in the penalty's rounding, and the sets are given up.
    /// </summary>
    private const double GivenUpAt = 1e16;

    /// <summary>A distance within so many feasibility tolerances is a stall, and no sign of infeasibility.</summary>
    private const double NearlyMet = 100;

    /// <summary>The relative distance from a set at which its nearest piece is tried.</summary>
    private const double Close = 1e-3;

    /// <summary>The tolerance of a solve that only has to choose the pieces.</summary>
    private const double GuideTolerance = 1e-4;

    private readonly long startedAt = Stopwatch.GetTimestamp();
    private HardSetPath path = null!;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>
    /// Whether some pieces have given a feasible solution, so that what remains is to look for better ones.
    /// </summary>
    private bool HasBest => path.BestPiecesOf is not null;

    /// <summary>Solves a problem with any number of hard sets, or none.</summary>
    public async Task<Outcome> RunAsync(Activity? span)
    {
        if (sets.Count == 0)
            return await RelaxationMethod.SolveAsync(oracle, options, hooks, span, deadline);

        path = hooks.Resume is { } stored
            ? HardSetPath.Read(stored, Shape.Start.Length, sets.Count)
            : await FirstPathAsync();
        Outcome? outcome = null;
        while (outcome is null)
        {
            outcome = path.PiecesOf is { } guide
                ? await SolveOnPiecesAsync(guide)
                : await SolvePenalisedAsync();
        }

        outcome = await PriceAsync(outcome);
        SolverTelemetry.RecordEnd(span, outcome.Status, Shape.Scenarios);
        return outcome;
    }

    private async Task<HardSetPath> FirstPathAsync()
    {
        var start = Shape.Region.Clamp(Shape.Start);
        var scaling = await UnitsAtAsync(start) ?? new Scaling(SlopeArithmetic.Filled(start.Length, 1), [1]);

        // A set that is far from the start, in the variables' units, sets the scale itself.
        double Reach(PlacedSet set) => Math.Max(set.Coordinates(scaling.Variables).Largest(), set.Distance(start));
        return new HardSetPath
        {
            Point = start,
            FirstWeights = [.. sets.Select(set => Gentle * scaling.Rows[0] / Math.Pow(Reach(set), 2))],
        };
    }

    /// <summary>
    /// The units at the start; null if it is undefined, or the solve is to stop. The first solve says which.
    /// </summary>
    private async Task<Scaling?> UnitsAtAsync(double[] start)
    {
        var first = new Schedule(Shape, options).Unsmoothed;
        try
        {
            var centre = await oracle.EvaluateAsync(start, first, deadline.Token);
            var choice = new UnitChoice(oracle, options);
            return centre.IsFinite() ? await choice.FirstAsync(centre, first, deadline.Token) : null;
        }
        catch (OperationCanceledException) when (deadline.HasCome)
        {
            return null;
        }
    }

    /// <summary>
    /// Solves with the present penalty. Gives the outcome if it is the last, and otherwise advances the path.
    /// </summary>
    private async Task<Outcome?> SolvePenalisedAsync()
    {
        var penalties = sets.Select((set, k) => new DistancePenalty(set, path.Growth * path.FirstWeights[k])).ToList();
        var isGuide = !HasBest && PiecesNear(path.Point) is not null;
        var settings = isGuide ? options with { Tolerance = Math.Max(options.Tolerance, GuideTolerance) } : options;
        var outcome = await SolveAsync(new ProximalDistance(oracle, penalties, path.Point), settings);
        if (outcome.Interruption != Interruption.None)
            return HasBest ? AtBestPoint(outcome) : outcome;

        var pieces = PiecesNear(outcome.Point);
        if (HasBest)
        {
            var isNothingNew = pieces is null || pieces.HasSamePieces(PiecesNear(path.BestPiecesOf!));
            var finishing = path with { PiecesOf = path.BestPiecesOf, IsFinal = true };
            path = isNothingNew ? finishing : Advanced(outcome, pieces);
            return null;
        }

        if (outcome.Status == SolveStatus.Infeasible)
            return outcome;
        if (pieces is null && outcome.IsSolved && await ProjectionIsAsGoodAsync(outcome))
            return outcome;
        var isInfeasible = outcome.Status == SolveStatus.LocallyInfeasible;
        if (path.Growth > (isInfeasible ? InfeasibilityBelievedAt : GivenUpAt))
            return Stranded(outcome);
        path = Advanced(outcome, pieces);
        return null;
    }

    /// <summary>
    /// The path after a penalised solve: a higher penalty, and a solve on the pieces first if it is time.
    /// </summary>
    private HardSetPath Advanced(Outcome outcome, PieceOracle? pieces)
    {
        var point = outcome.Point;
        var isUnbounded = outcome.Status == SolveStatus.Unbounded;
        var isClose = sets.All(set => set.Distance(point) <= Close * Math.Max(set.Coordinates(point).Largest(), Close));

        // Once the distance falls in step with the penalty, the pieces are chosen, and the rest of the way can be
        // hurried.
        var isSettled = pieces is not null && pieces.HasSamePieces(PiecesNear(path.Point))
            && LargestDistance(point) < 0.5 * LargestDistance(path.Point);
        var isTimeForPieces = isClose || isUnbounded || HasBest || path.Growth > PiecesChosenAt;
        return path with
        {
            Point = isUnbounded || HasBest ? path.Point : point,
            Growth = path.Growth * (isUnbounded || isSettled || path.Growth > PiecesChosenAt ? Haste : Growth),
            PiecesOf = pieces is not null && isTimeForPieces ? point : null,
        };
    }

    /// <summary>
    /// Solves on the pieces near a point. Gives the outcome if it is the last, or else advances the path.
    /// </summary>
    private async Task<Outcome?> SolveOnPiecesAsync(double[] guide)
    {
        // The point is projected onto the shells in the end, so it must leave them room within the tolerance.
        var strict = sets.Any(set => set.Set is Shell)
            ? options with { FeasibilityTolerance = options.FeasibilityTolerance / NearlyMet }
            : options;
        var outcome = await SolveAsync(PiecesNear(guide)!, strict);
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
    private async Task<Outcome> SolveAsync(ICompositeOracle problem, SolverOptions settings)
    {
        var elapsed = Stopwatch.GetElapsedTime(startedAt);
        var remaining = settings with { IterationLimit = Math.Max(1, options.IterationLimit - path.Counts.Inner()) };
        var outcome = await new Solver(problem, remaining, HooksAfter(path, elapsed)).RunAsync(null, deadline);
        path = path with
        {
            Inner = null,
            Counts = path.Counts.Plus(outcome.Counts),
            Evaluations = path.Evaluations + outcome.Evaluations,
        };
        return outcome;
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
        OnCheckpoint = hooks.OnCheckpoint is not { } save ? null : make => save(() => before.Write(inner: make())),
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
        if (distance <= NearlyMet * options.FeasibilityTolerance || outcome.Status == SolveStatus.Unbounded)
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
        var residual = Math.Sqrt(options.Tolerance);
        if (sets.Any(set => set.Distance(point) > residual * Math.Max(set.Coordinates(point).Largest(), 1)))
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
        var priced = outcome with
        {
            Point = point,
            RowValues = rows,
            Violation = violation,
            Counts = path.Counts,
            Evaluations = path.Evaluations,
        };
        return priced.Reconciled(options);
    }

    private async Task<(double[] Rows, double Violation)> EvaluateAsync(double[] point)
    {
        var at = await deadline.PriceAsync(oracle, point);
        var violation = at is null ? double.NaN : Math.Max(Shape.Violation(at), LargestDistance(point));
        return (Outcome.RowsOf(Shape, at), violation);
    }
}
