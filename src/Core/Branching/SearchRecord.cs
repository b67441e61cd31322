using System.Diagnostics;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;
using static System.FormattableString;

namespace CompositeOpt.Core.Branching;

/// <summary>A feasible point of the actual problem, whose integer variables are whole.</summary>
/// <param name="Point">The point.</param>
/// <param name="RowValues">The value of each row there.</param>
/// <param name="Violation">Its largest violation.</param>
/// <param name="IsSettled">Whether its continuous variables are known to be stationary for its whole numbers.</param>
internal sealed record Incumbent(double[] Point, double[] RowValues, double Violation, bool IsSettled = false)
{
    public double Objective => RowValues[0];
}

/// <summary>The best decision of a search for whole numbers, its counts, and what it tells its host.</summary>
internal sealed class SearchRecord(ProblemShape shape, SolverOptions options, SolveHooks hooks)
{
    /// <summary>A node is dropped within this part of the tolerance, and the rest is left to inexact solves.</summary>
    private const double PruningShare = 0.5;

    private readonly long startedAt = Stopwatch.GetTimestamp();

    public Incumbent? Best { get; set; }

    /// <summary>Why the objective is −∞, once a whole point has shown that it is.</summary>
    public Outcome? Unbounded { get; set; }

    public long Nodes { get; set; }

    public IterationCounts Counts { get; set; } = new(1, 0, 0, 0);

    public int Evaluations { get; set; }

    public double SmallestScale { get; set; } = Scaling.SmallestShare;

    public Tolerances Tolerances => new(options.Tolerance, SmallestScale, options.FeasibilityTolerance);

    /// <summary>The bound from which a node holds nothing worth finding.</summary>
    public double Cutoff =>
        Best is { Objective: var best } ? best - (PruningShare * Tolerances.Accuracy(best)) : double.PositiveInfinity;

    /// <summary>Keeps a whole point of the actual problem if it is feasible and the best so far.</summary>
    public void Offer(EvaluatedPoint at, bool isSettled = false)
    {
        if (at.Terms.DomainCuts.Length == 0)
            Offer(new Incumbent(at.Point, shape.RowValues(at), shape.Violation(at), isSettled));
    }

    public void Offer(Incumbent found)
    {
        if (!(found.Violation <= options.FeasibilityTolerance) || !(found.Objective < double.PositiveInfinity))
            return;
        if (EvaluatedPoint.IsUnbounded(found.Objective))
        {
            Unbounded = new Outcome(SolveStatus.Unbounded, "The objective is −∞ at a feasible point.", found.Point)
            {
                RowValues = [double.NegativeInfinity, .. found.RowValues.AsSpan(1)],
                Violation = found.Violation,
            };
        }
        else if (Best is null || found.Objective < Best.Objective)
        {
            Best = found;
        }
    }

    /// <summary>Counts a step, and reports it if asked to.</summary>
    public void Count(StepKind step, double bound, bool isReported = true)
    {
        Counts = Counts.After(step);
        if (!isReported)
            return;
        var objective = Best?.Objective ?? double.NaN;
        var iteration = new Iteration
        {
            Number = Counts.Inner(),
            Outer = 1,
            Step = step,
            Objective = objective,
            Violation = Best?.Violation ?? double.NaN,
            PredictedDecrease = double.IsFinite(bound) ? Math.Max(objective - bound, 0) : double.NaN,
            Proximity = double.PositiveInfinity,
            Penalty = double.PositiveInfinity,
            Smoothing = 0,
            Scenarios = shape.Scenarios,
            Seconds = Stopwatch.GetElapsedTime(startedAt).TotalSeconds,
            Nodes = Nodes,
            Bound = double.IsFinite(bound) ? (objective < bound ? objective : bound) : null,
        };
        SolverTelemetry.Record(null, iteration);
        hooks.OnIteration?.Invoke(iteration);
    }

    /// <summary>A checkpoint that holds all this.</summary>
    public StoredSearch Store(double bound)
    {
        StoredIncumbent? best = Best is null ? null : new(Best.Point, Best.RowValues, Best.Violation, Best.IsSettled);
        return new(StoredSearch.Version, best, Nodes, StateMapping.Store(Counts), Evaluations, SmallestScale, bound);
    }

    public void Load(StoredSearch stored)
    {
        Best = stored.Best is { } best ? new(best.Point, best.RowValues, best.Violation, best.IsSettled) : null;
        Nodes = stored.Nodes;
        Counts = StateMapping.Load(stored.Counts);
        Evaluations = stored.Evaluations;
        SmallestScale = stored.SmallestScale;
    }

    /// <summary>The gap and the tolerance, as a message gives them.</summary>
    public string GapText(double bound)
    {
        var objective = Best!.Objective;
        var gap = Tolerances.Gap(objective, Math.Min(bound, objective));
        return Invariant($"{gap:0.0e0}, {(gap <= options.Tolerance ? "within" : "above")} {options.Tolerance:0.#e0}");
    }

    /// <summary>The end of the search, at its best decision or else at a point that is not feasible.</summary>
    public Outcome OutcomeOf(Verdict verdict, double bound, Incumbent shown)
    {
        var outcome = new Outcome(verdict.Status, verdict.Message, shown.Point)
        {
            RowValues = shown.RowValues,
            Violation = shown.Violation,
            Interruption = verdict.Interruption,
            SmallestScale = SmallestScale,
            LowerBound = bound,
        };
        outcome = Counted(outcome.Reconciled(options));
        if (Best is null)
            outcome = outcome with { LowerBound = double.IsFinite(bound) && !IsInfeasible(verdict) ? bound : null };
        else
            outcome = outcome with { RelativeGap = Gaps.Between(Best.Objective, outcome.LowerBound) };
        if (verdict.Interruption == Interruption.None)
            return outcome;

        var ending = Best is null ? " No feasible decision in whole numbers was found."
            : double.IsFinite(bound) ? $" The relative gap to the bound is {GapText(bound)}."
            : "";
        return outcome with { Message = outcome.Message + ending };
    }

    public Outcome Counted(Outcome outcome) =>
        outcome with { Counts = Counts, Evaluations = Evaluations, Nodes = Nodes };

    /// <summary>The best decision; or a whole point in its place, which is priced if there is time.</summary>
    public async Task<Incumbent> BestOrAsync(double[] point, ICompositeOracle oracle, Deadline deadline)
    {
        if (Best is not null)
            return Best;
        var at = await deadline.PriceAsync(oracle, point);
        Evaluations++;
        return new Incumbent(point, Outcome.RowsOf(shape, at), at is null ? double.NaN : shape.Violation(at));
    }

    private static bool IsInfeasible(Verdict verdict) =>
        verdict.Status is SolveStatus.Infeasible or SolveStatus.LocallyInfeasible;
}
