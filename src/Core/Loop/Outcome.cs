using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using static System.FormattableString;

namespace CompositeOpt.Core.Loop;

/// <summary>How a solve ended, judged on the actual problem.</summary>
internal sealed record Outcome(SolveStatus Status, string Message, double[] Point)
{
    /// <summary>The value of each row at the point; NaN where the problem is undefined.</summary>
    public required double[] RowValues { get; init; }

    /// <summary>The largest violation of the rows and of X.</summary>
    public required double Violation { get; init; }

    public bool IsSolved => Status.IsSolved();

    public Interruption Interruption { get; init; }

    public double Stationarity { get; init; } = double.NaN;

    /// <summary>The tolerance was relative to the objective's size, but to no less than this.</summary>
    public double SmallestScale { get; init; } = Scaling.SmallestShare;

    public double? LowerBound { get; init; }

    /// <summary>The dual solution of the last master problem at the point, if one was solved there.</summary>
    public Multipliers? Multipliers { get; init; }

    public IterationCounts Counts { get; init; } = new(0, 0, 0, 0);

    public int Evaluations { get; init; }

    /// <summary>The nodes that were solved, if the problem has integers.</summary>
    public long? Nodes { get; init; }

    /// <summary>With integers, the gap between a feasible point and the bound.</summary>
    public double? RelativeGap { get; init; }

    /// <summary>The multiplier of each of the problem's own rows, if the last master problem had them.</summary>
    public double[]? RowMultipliers =>
        Multipliers?.Rows.Length >= RowValues.Length ? Multipliers.Rows[..RowValues.Length] : null;

    /// <summary>With several starts, the distinct outcomes, the best first.</summary>
    public IReadOnlyList<StartOutcome> Starts { get; init; } = [];

    /// <summary>The outcome of a solve that ended before it evaluated anything.</summary>
    public static Outcome Unevaluated(Verdict verdict, double[] start) => new(verdict.Status, verdict.Message, start)
    {
        RowValues = [double.NaN],
        Violation = double.NaN,
        Interruption = verdict.Interruption,
    };

    /// <summary>The rows at a point as a result shows them; all NaN if the point was never evaluated.</summary>
    public static double[] RowsOf(ProblemShape shape, EvaluatedPoint? at)
    {
        var rows = at is null ? SlopeArithmetic.Filled(shape.Rows.Length, double.NaN) : shape.RowValues(at);
        if (EvaluatedPoint.IsUnbounded(rows[0]))
            rows[0] = double.NegativeInfinity;
        return rows;
    }

    /// <summary>
    /// The gate that every outcome passes on its way out, so that none contradicts itself: a solved one is feasible and
    /// finite, an optimal one is within the tolerance of its bound, and no bound lies above the objective.
    /// </summary>
    /// <param name="options">The settings of the whole solve, of which this may have been a part.</param>
    public Outcome Reconciled(SolverOptions options)
    {
        var objective = RowValues[0];
        var hasBound = LowerBound is { } known && double.IsFinite(known) && Status != SolveStatus.Infeasible;
        var bound = hasBound ? LowerBound!.Value : double.NaN;
        var outcome = this with { LowerBound = double.IsNaN(bound) ? null : objective < bound ? objective : bound };
        var hasValue = objective < double.PositiveInfinity;
        if (Interruption != Interruption.None)
            return outcome with { Message = Verdict.Of(Interruption, options, hasValue).Message };

        var fault = IsSolved ? FaultOf(objective, bound, options) : null;
        return fault is null ? outcome : outcome with { Status = SolveStatus.Limit, Message = fault };
    }

    private string? FaultOf(double objective, double bound, SolverOptions options)
    {
        var tolerances = new Tolerances(options.Tolerance, SmallestScale, options.FeasibilityTolerance);
        if (!double.IsFinite(objective))
            return "The point that was found could not be judged on the actual problem.";
        if (!(Violation <= tolerances.Feasibility))
            return Invariant($"The point that was found has a violation of {Violation:0.0e0} in the actual problem.");

        var needsBound = Status == SolveStatus.Optimal || !double.IsNaN(bound);
        return needsBound && !Checker.ClosesGap(objective, bound, tolerances)
            ? "The point that was found is not within the tolerance of the proved bound."
            : null;
    }
}
