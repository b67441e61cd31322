using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Certificates;

/// <summary>Evidence after refinement.</summary>
/// <param name="Evidence">The model, with the best multipliers that were found.</param>
/// <param name="Way">If a slope is left that no weights can cancel, a direction in which the model falls.</param>
internal sealed record Refined(Evidence Evidence, double[]? Way = null);

/// <summary>
/// Corrects a solver's multipliers until the slopes that should cancel do so to rounding, as the checker demands where
/// a variable's range is vast. It only prepares evidence: a failure here may cost a proof, but makes none false.
/// </summary>
/// <remarks>
/// With g the slope that is left, magnified to a size of 1, it minimises g·d + ½‖d‖² over the directions d that no
/// weighted function objects to. The multipliers of that program are the corrections, and d is what they cannot cancel.
/// </remarks>
internal sealed class Refinement
{
    /// <summary>
    /// Each pass gains as many digits as the solver has, and a later one mends a weight that changed sign.
    /// </summary>
    private const int MostPasses = 3;

    /// <summary>
    /// A weight that keeps less than this part of itself was noise, and so is a way that is this short.
    /// </summary>
    private const double Noise = 1e-7;

    private readonly LocalModel model;
    private readonly Lagrangian sum;
    private readonly double affordable;
    private readonly double[] units;

    private Refinement(Evidence evidence, double needed)
    {
        model = evidence.Model;
        sum = new Lagrangian(evidence);
        affordable = sum.Level - needed;
        units = new double[sum.Slope.Length];
    }

    /// <param name="evidence">The evidence as a solver gave it.</param>
    /// <param name="needed">The value that its least weighted sum must reach, to be of use.</param>
    /// <param name="cancellation">Stops the solver.</param>
    public static Refined Of(Evidence evidence, double needed, CancellationToken cancellation)
    {
        var refined = new Refined(evidence);
        for (var pass = 0; pass < MostPasses; pass++)
        {
            var next = new Refinement(refined.Evidence, needed).Solve(cancellation);
            if (next is null)
                return refined with { Way = null };
            refined = next;
        }

        return refined;
    }

    /// <summary>One pass; null if no slope costs too much, or if the evidence is too weak for that to matter.</summary>
    private Refined? Solve(CancellationToken cancellation)
    {
        var cost = CostlySlopes();
        var excess = cost.Largest();
        if (!(excess > 0 && affordable > 0))
            return null;

        ChooseUnits();
        var changes = new WeightChanges(model, sum.Multipliers, model.TermValues.Length);
        var (lower, upper) = Directions();
        var program = new QuadraticProgram
        {
            Diagonal = SlopeArithmetic.Filled(units.Length, 1),
            Cost = [.. cost.Select((_, j) => lower[j] < upper[j] ? sum.Slope[j] * units[j] / excess : 0)],
            EpigraphCost = [],
            Lower = lower,
            Upper = upper,
            Rows = changes.All.ConvertAll(RowOf),
        };
        var solution = QuadraticSolver.Solve(program, cancellation);
        if (solution.Status == QuadraticStatus.Infeasible || !double.IsFinite(solution.RowMultipliers.Largest()))
            return null;

        foreach (var (change, multiplier) in changes.All.Zip(solution.RowMultipliers))
            change.Apply(excess * multiplier / Polyhedron.UnitOf(change.Slope, units));
        var (rows, cuts, region) = changes.Weights;
        var old = sum.Multipliers;
        var weights = new Multipliers(Denoised(rows, old.Rows), Denoised(cuts, old.Cuts), Denoised(region, old.Region));
        double[]? way = solution.Step.Largest() > Noise ? [.. solution.Step.Zip(units, (d, unit) => d * unit)] : null;
        return new Refined(new Evidence(model, weights), way);
    }

    private static double[] Denoised(double[] weights, double[] before) =>
        [.. weights.Zip(before, (weight, old) => Math.Abs(weight) < Noise * Math.Abs(old) ? 0 : weight)];

    private bool IsCostly(int j) =>
        !sum.HasCancelled(j) && Math.Abs(sum.Slope[j]) * sum.Room(j, sum.Slope[j]) > affordable;

    /// <summary>Each slope that costs too much, relative to its variable's coefficients.</summary>
    private double[] CostlySlopes() =>
        [.. sum.Slope.Select((slope, j) => IsCostly(j) ? slope / sum.Coefficients[j] : 0)];

    /// <summary>A variable that has no weighted coefficient takes the unit of the coarsest that has.</summary>
    private void ChooseUnits()
    {
        for (var j = 0; j < units.Length; j++)
            units[j] = sum.Coefficients[j] > 0 ? 1 / sum.Coefficients[j] : 0;
        var coarsest = units.Largest();
        for (var j = 0; j < units.Length; j++)
            units[j] = units[j] > 0 ? units[j] : coarsest;
    }

    /// <summary>
    /// A variable whose slope is paid for may take any other; and one at a bound, any slope towards that.
    /// </summary>
    private (double[] Lower, double[] Upper) Directions()
    {
        double[] lower = new double[units.Length], upper = new double[units.Length];
        for (var j = 0; j < units.Length; j++)
        {
            if (!sum.HasCancelled(j) && !IsCostly(j))
                continue;
            bool IsClose(int side) => !IsCostly(j) && Noise * sum.Coefficients[j] * sum.Room(j, side) <= affordable
                && double.IsFinite(sum.Room(j, side));
            lower[j] = IsClose(1) || sum.Room(j, 1) <= 0 ? 0 : double.NegativeInfinity;
            upper[j] = IsClose(-1) || sum.Room(j, -1) <= 0 ? 0 : double.PositiveInfinity;
        }

        return (lower, upper);
    }

    /// <summary>A change's condition on a direction, which may lead towards no finite side.</summary>
    private QuadraticRow RowOf(WeightChange change)
    {
        var lower = change.IsWeighted || double.IsFinite(change.Lower) ? 0 : double.NegativeInfinity;
        var upper = change.IsWeighted || double.IsFinite(change.Upper) ? 0 : double.PositiveInfinity;
        var slope = change.Slope.Scaled(units, 1 / Polyhedron.UnitOf(change.Slope, units));
        return new QuadraticRow(slope, SparseVector.Empty, lower, upper);
    }
}
