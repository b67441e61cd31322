using System.Diagnostics;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Relaxations;

/// <summary>What the rounds of a solve have found: its best point, its best bound, and their counts.</summary>
internal sealed class RoundRecord(ProblemShape shape, SolverOptions options)
{
    private readonly long startedAt = Stopwatch.GetTimestamp();
    private Multipliers? proof;

    public IterationCounts Counts { get; set; } = new(1, 0, 0, 0);

    public int Evaluations { get; set; }

    /// <summary>The best feasible point of the actual problem.</summary>
    public EvaluatedPoint? Incumbent { get; private set; }

    /// <summary>That, or without one the latest point.</summary>
    public EvaluatedPoint? Best { get; private set; }

    /// <summary>The best lower bound that the checker has verified.</summary>
    public double Bound { get; private set; } = double.NegativeInfinity;

    public Tolerances Tolerances { get; private set; } =
        new(options.Tolerance, Scaling.SmallestShare, options.FeasibilityTolerance);

    public bool IsGapClosed => Incumbent is not null && Checker.ClosesGap(Objective, Bound, Tolerances);

    public double Gap => Tolerances.Gap(Objective, Bound);

    private double Objective => shape.RowValues(Best!)[0];

    /// <summary>Keeps a point if it is the best, and says whether it is.</summary>
    public bool Offer(EvaluatedPoint at)
    {
        var isFeasible = at.IsFinite() && Checker.IsFeasible(shape, at, Tolerances);
        var isBetter = isFeasible && (Incumbent is null || shape.RowValues(at)[0] <= Objective);
        if (isBetter)
        {
            Incumbent = at;
            var units = new UnitSuggestion(at.Point, shape.Region, rows: null).Cautious;
            Tolerances = Tolerances with { SmallestScale = Scaling.Of(units, at, shape).SmallestScale };
        }

        Best = Incumbent ?? at;
        return isBetter;
    }

    /// <summary>Keeps the bound that some evidence shows, if it is the best.</summary>
    public void Offer(Evidence evidence)
    {
        var bound = Checker.Bound(evidence);
        if (bound < Bound)
            return;
        Bound = bound;
        proof = evidence.Multipliers;
    }

    /// <summary>Counts a round, whose model had the given least value.</summary>
    public Iteration Count(StepKind step, double modelled)
    {
        Counts = Counts.After(step);
        return new Iteration
        {
            Number = Counts.Inner(),
            Outer = Counts.Outer,
            Step = step,
            Objective = Objective,
            Violation = shape.Violation(Best!),
            PredictedDecrease = Math.Max(Objective - modelled, 0),
            Proximity = double.PositiveInfinity,
            Penalty = double.PositiveInfinity,
            Smoothing = 0,
            Scenarios = shape.Scenarios,
            Seconds = Stopwatch.GetElapsedTime(startedAt).TotalSeconds,
        };
    }

    /// <param name="verdict">How the solve ended.</param>
    /// <param name="start">The point to return if none was evaluated.</param>
    public Outcome OutcomeOf(Verdict verdict, double[] start)
    {
        var lifted = verdict.Status.IsSolved() ? proof : null;
        var multipliers = lifted is null ? null : lifted with { Region = lifted.Region[..shape.Region.Rows.Count] };
        var outcome = new Outcome(verdict.Status, verdict.Message, Best?.Point ?? start)
        {
            RowValues = Outcome.RowsOf(shape, Best),
            Violation = Best is null ? double.NaN : shape.Violation(Best),
            Interruption = verdict.Interruption,

            // The residual of the optimality condition goes with the root of the error, as in Stationarity.
            Stationarity = verdict.Status.IsSolved() ? Math.Sqrt(2 * Gap) : double.NaN,
            SmallestScale = Tolerances.SmallestScale,
            LowerBound = Bound,
            Multipliers = multipliers,
            Counts = Counts,
            Evaluations = Evaluations,
        };
        return outcome.Reconciled(options);
    }
}
