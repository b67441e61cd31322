using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>What a verdict is allowed.</summary>
/// <param name="Relative">The error in the objective, relative to its size.</param>
/// <param name="SmallestScale">The least size that this is relative to.</param>
/// <param name="Feasibility">The violation of a constraint, in the user's units.</param>
internal sealed record Tolerances(double Relative, double SmallestScale, double Feasibility)
{
    /// <summary>
    /// The residual that is allowed. Near a minimum, the error in the objective goes with its square.
    /// </summary>
    public double Residual => Math.Sqrt(Relative);

    public double Scale(double objective) => Math.Max(Math.Abs(objective), SmallestScale);

    /// <summary>The error that is allowed in the given value of the objective.</summary>
    public double Accuracy(double objective) => Relative * Scale(objective);

    /// <summary>The distance from an objective to a bound, which is to be at most <see cref="Relative"/>.</summary>
    public double Gap(double objective, double bound) => Math.Abs(objective - bound) / Scale(objective);
}

/// <summary>
/// Has the last word on <c>optimal</c>, <c>infeasible</c> and <c>unbounded</c>, as <see cref="Stationarity"/> has on
/// the local verdicts. It keeps no state, knows nothing of the method's units or penalty, and trusts no solver: all
/// that it takes on trust is that the cuts of a convex problem lie below it.
/// </summary>
internal static class Checker
{
    /// <summary>
    /// A contradiction must exceed this part of the numbers that gave it, or it may be their rounding.
    /// </summary>
    private const double Contradiction = 1e-12;

    /// <summary>A lower bound on a convex problem; −∞ if the evidence shows none.</summary>
    public static double Bound(Evidence evidence)
    {
        var weight = evidence.Multipliers.Rows[0];
        var bound = new Lagrangian(evidence).Minimum() / weight;
        return weight > 0 && double.IsFinite(bound) ? bound : double.NegativeInfinity;
    }

    /// <summary>
    /// Whether the constraints alone add up to a function that is positive all over X, as Farkas asks.
    /// </summary>
    /// <param name="evidence">The evidence.</param>
    /// <param name="slack">
    /// A violation of each nonlinear constraint that is forgiven, as an oracle may err by it.
    /// </param>
    public static bool ProvesInfeasible(Evidence evidence, double slack = 0)
    {
        var sum = new Lagrangian(evidence with { Multipliers = evidence.Multipliers.WithoutObjective() });
        var allowed = slack * sum.Multipliers.Rows.Sum(Math.Abs);
        return sum.Minimum() > allowed + (Contradiction * sum.Size());
    }

    public static bool IsFeasible(ProblemShape shape, EvaluatedPoint at, Tolerances tolerances) =>
        shape.Violation(at) <= tolerances.Feasibility;

    /// <summary>
    /// Whether a bound closes the gap. One that lies too far above the objective shows a fault instead.
    /// </summary>
    public static bool ClosesGap(double objective, double bound, Tolerances tolerances) =>
        double.IsFinite(objective) && Math.Abs(objective - bound) <= tolerances.Accuracy(objective);

    /// <summary>Whether the objective is −∞ at a feasible point, as it is where a second stage has a ray.</summary>
    public static bool IsUnbounded(ProblemShape shape, EvaluatedPoint at, Tolerances tolerances) =>
        EvaluatedPoint.IsUnbounded(shape.RowValues(at)[0]) && IsFeasible(shape, at, tolerances);

    /// <summary>
    /// Whether a step lowered a negative objective by taking a variable past the threshold of divergence, where no
    /// bound will stop it, to a point that is as feasible as rounding allows at that size.
    /// </summary>
    public static bool HasDiverged(ProblemShape shape, double[] from, EvaluatedPoint to, Tolerances tolerances)
    {
        var region = shape.Region;
        var isBeyond = false;
        for (var j = 0; j < from.Length; j++)
        {
            var end = to.Point[j] > from[j] ? region.ImpliedUpper[j] : region.ImpliedLower[j];
            isBeyond |= double.IsInfinity(end) && Math.Abs(to.Point[j] - from[j]) > shape.Divergence;
        }

        return isBeyond && shape.RowValues(to)[0] < 0 && IsFeasibleToRounding(shape, to, tolerances);
    }

    private static bool IsFeasibleToRounding(ProblemShape shape, EvaluatedPoint at, Tolerances tolerances)
    {
        bool IsMet(double violation, double size) => violation <= tolerances.Feasibility + (Contradiction * size);
        var values = shape.RowValues(at);
        var sizes = shape.RowValues(
            row => at.Smooth[row].Gradient.Size(at.Point),
            Array.ConvertAll(at.Terms.Highest(shape.Terms.Length), cut => cut.Slope.Size(at.Point)));
        for (var row = 1; row < values.Length; row++)
        {
            if (!IsMet(shape.Violation(row, values[row]), sizes[row]))
                return false;
        }

        return shape.Region.Rows.All(row => IsMet(row.Violation(at.Point), row.Slope.Size(at.Point)));
    }
}
