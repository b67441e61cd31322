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
    private readonly double[] rows, cuts, region, units;

    // For each term its heaviest cut, which gives up what the term's other cuts gain.
    private readonly int[] keys;

    // A row of the program for each way to change the weights, and what a unit of its multiplier does to them.
    private readonly List<QuadraticRow> changes = [];
    private readonly List<Action<double>> effects = [];

    private Refinement(Evidence evidence, double needed)
    {
        model = evidence.Model;
        sum = new Lagrangian(evidence);
        affordable = sum.Level - needed;
        rows = [.. sum.Multipliers.Rows];
        cuts = [.. sum.Multipliers.Cuts];
        region = [.. sum.Multipliers.Region];
        units = new double[sum.Slope.Length];
        keys = new int[model.TermValues.Length];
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

        ChooseUnitsAndKeys();
        ListChanges();
        var (lower, upper) = Directions();
        var program = new QuadraticProgram
        {
            Diagonal = SlopeArithmetic.Filled(units.Length, 1),
            Cost = [.. cost.Select((_, j) => lower[j] < upper[j] ? sum.Slope[j] * units[j] / excess : 0)],
            EpigraphCost = [],
            Lower = lower,
            Upper = upper,
            Rows = changes,
        };
        var solution = QuadraticSolver.Solve(program, cancellation);
        if (solution.Status == QuadraticStatus.Infeasible || !double.IsFinite(solution.RowMultipliers.Largest()))
            return null;

        for (var k = 0; k < effects.Count; k++)
            effects[k](excess * solution.RowMultipliers[k]);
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
    private void ChooseUnitsAndKeys()
    {
        for (var j = 0; j < units.Length; j++)
            units[j] = sum.Coefficients[j] > 0 ? 1 / sum.Coefficients[j] : 0;
        var coarsest = units.Largest();
        for (var j = 0; j < units.Length; j++)
            units[j] = units[j] > 0 ? units[j] : coarsest;

        Array.Fill(keys, -1);
        for (var k = 0; k < cuts.Length; k++)
        {
            var term = model.Cuts[k].Term;
            if (term != BundleCut.Domain && (keys[term] < 0 || cuts[k] >= cuts[keys[term]]))
                keys[term] = k;
        }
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

    private void ListChanges()
    {
        for (var k = 0; k < cuts.Length; k++)
            ListCut(k);

        // Without an objective all weights could shrink to nothing, so the one that shows the most stays as it is.
        var shown = rows.Zip(model.RowValues, (weight, value) => weight * value).ToList();
        shown.AddRange(model.Shape.Region.Rows.Select((row, k) => Math.Abs(region[k]) * row.Violation(model.Centre)));
        var pinned = rows[0] > 0 ? 0 : shown.IndexOf(shown.Max());

        var termsOfRow = Enumerable.Range(0, keys.Length).ToLookup(term => model.Shape.Terms[term].Row);
        for (var row = 1; row < rows.Length; row++)
            ListRow(row, row == pinned, [.. termsOfRow[row].Select(term => keys[term])]);

        foreach (var (k, row) in model.Shape.Region.Rows.Index())
        {
            var mayRise = region[k] != 0 || double.IsFinite(row.Upper);
            var mayFall = region[k] != 0 || double.IsFinite(row.Lower);
            if (rows.Length + k != pinned)
                List(row.Slope, mayRise, mayFall, change => region[k] += change);
        }
    }

    private void ListCut(int k)
    {
        var cut = model.Cuts[k];
        if (cut.Term == BundleCut.Domain)
        {
            List(cut.Slope, mayRise: true, mayFall: cuts[k] > 0, change => cuts[k] += change);
            return;
        }

        var key = keys[cut.Term];
        if (key == k || cuts[key] == 0)
            return;
        var difference = new double[units.Length];
        cut.Slope.AddTo(difference, 1);
        model.Cuts[key].Slope.AddTo(difference, -1);
        List(SparseVector.Of(difference), mayRise: true, mayFall: cuts[k] > 0, change =>
        {
            cuts[k] += change;
            cuts[key] -= change;
        });
    }

    private void ListRow(int row, bool isPinned, int[] ownKeys)
    {
        var slope = new double[units.Length];
        model.Smooth[row].Gradient.AddTo(slope, 1);
        foreach (var key in ownKeys)
            model.Cuts[key].Slope.AddTo(slope, 1);
        var mayFall = rows[row] != 0 || model.Shape.Rows[row] == RowKind.Equality;
        if (isPinned)
            return;
        List(SparseVector.Of(slope), mayRise: true, mayFall, change =>
        {
            rows[row] += change;
            foreach (var key in ownKeys)
                cuts[key] += change;
        });
    }

    private void List(SparseVector slope, bool mayRise, bool mayFall, Action<double> effect)
    {
        var unit = Polyhedron.UnitOf(slope, units);
        var lower = mayFall ? 0 : double.NegativeInfinity;
        var upper = mayRise ? 0 : double.PositiveInfinity;
        changes.Add(new QuadraticRow(slope.Scaled(units, 1 / unit), SparseVector.Empty, lower, upper));
        effects.Add(multiplier => effect(multiplier / unit));
    }
}
