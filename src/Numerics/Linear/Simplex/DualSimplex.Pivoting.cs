using System.Numerics;
using System.Runtime.CompilerServices;
using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

// The dual pivots: a basic variable that is beyond its bound leaves, by Devex weights, and the ratio test picks the one
// that enters.
internal sealed partial class DualSimplex
{
    /// <summary>A pivot below this would magnify rounding past the tolerances.</summary>
    private const double SmallestPivot = 1e-9;

    /// <summary>What rounding may leave of 0, relative to the terms of a sum.</summary>
    private const double Negligible = 1e-12;

    /// <summary>
    /// The relative difference of the pivot's two values beyond which the factors have lost too many digits.
    /// </summary>
    private const double PivotMismatch = 1e-7;

    /// <summary>The size of the noise on the reduced costs, relative to a typical cost.</summary>
    private const double Perturbation = 1e-7;

    private readonly double[] noise;

    /// <summary>Every variable gets a different perturbation, and the same one in every solve.</summary>
    private static double[] Noise(int variables)
    {
        var noise = Padded(variables);
        for (var j = 0; j < variables; j++)
            noise[j] = Perturbation * (1 + Uneven(j));
        return noise;
    }

    private int ChooseLeavingRow() => leavingRows.Choose(BasicValues, BasicLower, BasicUpper);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LinearStatus PivotUntilFeasible(int row, CancellationToken cancellation)
    {
        state.Basis = null;
        state.CostEdition = 0;
        PerturbReducedCosts();
        for (; row >= 0; row = ChooseLeavingRow())
        {
            cancellation.ThrowIfCancellationRequested();
            if (--pivotsLeft < 0)
                return LinearStatus.Failed;

            var direction = BasicValues[row] > BasicUpper[row] ? 1.0 : -1.0;
            var bounds = direction > 0 ? BasicUpper : BasicLower;
            FindPivotRow(row);
            ratioTest.Run(state, pivotRow, BasicValues[row] - bounds[row], dualTolerance / 2);
            if (ratioTest.Shortfall > 0 && TryProveInfeasible(direction, ratioTest.Shortfall))
            {
                Flip(ratioTest.Passed);
                BasicValues[row] = bounds[row];
                return LinearStatus.Infeasible;
            }

            if (ratioTest.Entering < 0)
            {
                // The violation is rounding, so the bound gives way, and this state is not used again.
                bounds[row] = BasicValues[row];
                leavingRows.Touch(row);
                state.MatrixEdition = 0;
                continue;
            }

            var hasPivoted = ratioTest.Pivot >= SmallestPivot && TryDualPivot(row, direction, bounds[row]);
            if (!TryKeepFactorsSound(hasPivoted))
                return LinearStatus.Failed;
        }

        return LinearStatus.Optimal;
    }

    /// <summary>Renews factors that are due, or that gave no sound pivot. False if they are new already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryKeepFactorsSound(bool hasPivoted) => hasPivoted
        ? !Factor.NeedsRefactorising || TryRefactorise()
        : !Factor.IsFresh && TryRefactorise();

    /// <summary>Moves each reduced cost to its feasible side of 0, and a little further.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PerturbReducedCosts()
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
        {
            var shift = Vector.MaxNative(-side.At(j) * reduced.At(j), default) + (typicalCost * noise.At(j));
            reduced.Put(j, reduced.At(j) + (side.At(j) * shift));
        }

        foreach (var j in program.Free)
            reduced[j] = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindPivotRow(int row)
    {
        inverseRow.Clear();
        inverseRow.Add(row, 1);
        solver.SolveTransposed(Factor, inverseRow);
        MultiplyRows(inverseRow);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FindColumn(int entering)
    {
        column.Clear();
        column.AddColumn(program.Matrix.ByColumn, entering, 1);
        solver.Solve(Factor, column);
    }

    /// <summary>The pivot is found both along its row and down its column, which agree unless factors decay.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPivotSound(int row, int entering) =>
        Math.Abs(column.Values[row] - pivotRow.Values[entering]) <= PivotMismatch * Math.Abs(column.Values[row]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryDualPivot(int row, double direction, double bound)
    {
        var entering = ratioTest.Entering;
        FindColumn(entering);
        if (!IsPivotSound(row, entering))
            return false;
        UpdateWeights(row);
        if (!ratioTest.Flips.IsEmpty)
            Flip(ratioTest.Flips);

        // Harris's test may choose a reduced cost that is just past 0, and the duals must not then step backwards.
        if (Sides[entering] * state.ReducedCosts[entering] < 0)
            state.ReducedCosts[entering] = 0;
        Exchange(row, entering, -direction, bound);
        return true;
    }

    /// <summary>
    /// A weight estimates the squared length of a row of B⁻¹. That of the leaving row is at hand, and so is exact.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateWeights(int row)
    {
        var (weights, alpha, entries) = (leavingRows.Weights, column.Values, inverseRow.Values);
        double squaredLength = 0;
        foreach (var i in inverseRow.Support)
            squaredLength += entries[i] * entries[i];

        var weight = squaredLength / (alpha[row] * alpha[row]);
        foreach (var i in column.Support)
            weights[i] = double.MaxNative(weights[i], weight * alpha[i] * alpha[i]);
        weights[row] = weight;
    }

    /// <summary>Moves some variables to their other bounds.</summary>
    private void Flip(ReadOnlySpan<int> variables)
    {
        var change = inverseRow;
        change.Clear();
        foreach (var j in variables)
        {
            if (program.Range(j) > 0)
                change.AddColumn(program.Matrix.ByColumn, j, Sides[j] * program.Range(j));
            Sides[j] = -Sides[j];
        }

        if (change.Count == 0)
            return;
        solver.Solve(Factor, change);
        change.SubtractFrom(BasicValues, 1);
        leavingRows.Touch(change);
    }

    /// <summary>
    /// Makes a variable basic in a row, whose own variable goes to rest at a value on the given side.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Exchange(int row, int entering, double side, double value)
    {
        var (reduced, leaving, pivot) = (state.ReducedCosts, Factor.Basic[row], column.Values[row]);
        var dualStep = reduced[entering] / pivot;
        if (dualStep != 0)
            pivotRow.SubtractFrom(reduced, dualStep);
        reduced[entering] = 0;
        reduced[leaving] = -dualStep;

        var primalStep = (BasicValues[row] - value) / pivot;
        column.SubtractFrom(BasicValues, primalStep);
        BasicValues[row] = RestingValue(entering) + primalStep;
        (BasicLower[row], BasicUpper[row]) = (program.Lower[entering], program.Upper[entering]);
        leavingRows.Touch(column);

        Sides[entering] = 0;
        Sides[leaving] = program.RestingSides[leaving] == 0 ? 0 : side;
        state.IsBasic[entering] = true;
        state.IsBasic[leaving] = false;
        Factor.Replace(row, entering, column);
        Pivots++;
    }

    // No variable can move the row's basic one to its bound, so this row of B⁻¹ is a ray of the dual.
    private bool TryProveInfeasible(double direction, double violation)
    {
        var ray = inverseRow.Values;
        double largest = 0, rounding = 0;
        foreach (var i in inverseRow.Support)
        {
            largest = Math.Max(largest, Math.Abs(ray[i]));
            rounding += Negligible * Math.Abs(ray[i] * RightSide[i]);
        }

        if (violation <= (LinearCheck.ToleratedViolation * largest) + rounding)
            return false;

        Objective = violation / largest;
        for (var i = 0; i < m; i++)
            Duals[i] = Math.Abs(ray[i]) > Negligible * largest ? direction * ray[i] / largest : 0;
        return true;
    }
}
