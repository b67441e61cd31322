using System.Numerics;
using System.Runtime.CompilerServices;
using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

// The dual pivots: a basic variable that is beyond its bound leaves, and the ratio test picks the one that enters.
internal sealed partial class DualSimplex
{
    /// <summary>A pivot below this would magnify rounding past the tolerances, so the solve is given up.</summary>
    private const double SmallestPivot = 1e-9;

    /// <summary>What rounding may leave of 0 in a row of the tableau, or relative to the terms of a sum.</summary>
    private const double Negligible = 1e-12;

    /// <summary>
    /// The relative difference of the pivot's two values beyond which the factors have lost too many digits.
    /// </summary>
    private const double PivotMismatch = 1e-7;

    /// <summary>
    /// A re-solve takes a few pivots. One that takes so many is stalling, and is left to a general solver.
    /// </summary>
    private const int PivotsPerRow = 5, SparePivots = 100;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LinearStatus PivotUntilFeasible(int row, CancellationToken cancellation)
    {
        PerturbReducedCosts();
        var mostPivots = Pivots + SparePivots + (PivotsPerRow * m) + n;
        for (; row >= 0; row = ChooseLeavingRow())
        {
            cancellation.ThrowIfCancellationRequested();
            var direction = BasicValues[row] > BasicUpper[row] ? 1.0 : -1.0;
            var excess = BasicValues[row] - (direction > 0 ? BasicUpper[row] : BasicLower[row]);
            FindPivotRow(row);
            var entering = ChooseEnteringVariable(direction, out var largestPivot);
            if (largestPivot == 0)
            {
                var isInfeasible = TryProveInfeasible(direction, excess);
                if (isInfeasible)
                    return LinearStatus.Infeasible;

                // The violation is rounding, so the bound gives way, and this state is not used again.
                (direction > 0 ? BasicUpper : BasicLower)[row] = BasicValues[row];
                state.MatrixEdition = 0;
                continue;
            }

            if (largestPivot < SmallestPivot || Pivots == mostPivots)
                return LinearStatus.Failed;
            if (!TryPivot(row, entering, direction, excess))
                return LinearStatus.Failed;
            if (Factor.NeedsRefactorising)
            {
                if (!TryFactorise(Factor.Basic))
                    return LinearStatus.Failed;
                FindBasicValues();
                Array.Fill(weights, 1);
            }
        }

        return LinearStatus.Optimal;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PerturbReducedCosts()
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
            reduced.Put(j, reduced.At(j) + (typicalCost * side.At(j) * noise.At(j)));
        foreach (var j in free)
            reduced[j] = 0;
    }

    /// <summary>Finds a row of B⁻¹, and the same row of B⁻¹[W I].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FindPivotRow(int row)
    {
        Array.Clear(inverseRow);
        inverseRow[row] = 1;
        Factor.SolveTransposed(inverseRow);
        MultiplyRows(inverseRow, EtaFile.Negligible);
    }

    /// <summary>The row with the largest squared violation over its Devex weight; −1 if none is violated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseLeavingRow()
    {
        var values = BasicValues;
        var (below, above) = (BasicLower, BasicUpper);
        var excess = column;
        for (nint i = 0; i < values.Length; i += Vector<double>.Count)
        {
            var beyond = Vector.MaxNative(below.At(i) - values.At(i), values.At(i) - above.At(i));
            excess.Put(i, Vector.MaxNative(beyond, Vector<double>.Zero));
        }

        var (best, bestScore) = (-1, 0.0);
        foreach (var i in places.AsSpan(0, Support(excess, PrimalTolerance, places)))
        {
            if (excess[i] * excess[i] > bestScore * weights[i])
                (best, bestScore) = (i, excess[i] * excess[i] / weights[i]);
        }

        return best;
    }

    // The first pass finds the longest dual step that stays within the tolerance; the second takes the largest pivot up
    // to it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseEnteringVariable(double direction, out double largestPivot)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);

        // A free variable can move either way, so it is put on the side from which it blocks.
        foreach (var j in free)
        {
            if (side[j] != 0)
                side[j] = direction * pivotRow[j] > 0 ? 1 : -1;
        }

        // The longest step is the reciprocal of the greatest rate over room, which is 0 for a variable that does not
        // block.
        var alpha = pivotRow;
        var slack = new Vector<double>(dualTolerance / 2);
        var greatest = Vector<double>.Zero;
        for (nint j = 0; j < alpha.Length; j += Vector<double>.Count)
        {
            var sides = side.At(j);
            var rates = direction * sides * alpha.At(j);
            var blocking = rates & Vector.AsVectorDouble(Vector.GreaterThan(rates, new(Negligible)));
            var room = Vector.MaxNative(sides * reduced.At(j), default) + slack;
            greatest = Vector.MaxNative(greatest, blocking / room);
        }

        double steepest = 0;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
            steepest = double.MaxNative(steepest, greatest[lane]);

        var best = -1;
        largestPivot = 0;
        for (var j = 0; j < alpha.Length && steepest > 0; j += Vector<double>.Count)
        {
            var sides = side.At(j);
            var rates = direction * sides * alpha.At(j);
            var within = Vector.GreaterThan(rates, new(Negligible))
                & Vector.LessThanOrEqual(steepest * sides * reduced.At(j), rates * (1 + Negligible));
            for (var bits = Bits(within); bits != 0; bits &= bits - 1)
            {
                var k = j + BitOperations.TrailingZeroCount(bits);
                if (Math.Abs(alpha[k]) > largestPivot)
                    (best, largestPivot) = (k, Math.Abs(alpha[k]));
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPivot(int row, int entering, double direction, double excess)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        Array.Clear(column);
        if (entering < n)
            AddColumn(matrix.ByColumn, entering, 1, column);
        else
            column[entering - n] = 1;
        Factor.Solve(column);

        // The pivot was found both along its row and down its column, and a difference means that the factors have
        // decayed.
        var pivot = column[row];
        if (!(Math.Abs(pivot - pivotRow[entering]) <= PivotMismatch * Math.Abs(pivot)))
            return false;

        // Harris's test may choose a reduced cost that is just past 0, and the duals must not then step backwards.
        var dualStep = side[entering] * reduced[entering] > 0 ? reduced[entering] / pivot : 0;
        if (dualStep != 0)
            SubtractMultiple(reduced, dualStep, pivotRow);
        var leaving = Factor.Basic[row];
        reduced[entering] = 0;
        reduced[leaving] = -dualStep;

        var primalStep = excess / pivot;
        SubtractMultiple(BasicValues, primalStep, column);
        BasicValues[row] = RestingValue(entering) + primalStep;
        (BasicLower[row], BasicUpper[row]) = (lower[entering], upper[entering]);
        side[entering] = 0;
        side[leaving] = lower[leaving] == upper[leaving] ? 0 : -direction;

        var weight = weights[row] / (pivot * pivot);
        var support = places.AsSpan(0, Support(column, EtaFile.Negligible, places));
        foreach (var i in support)
            weights[i] = double.MaxNative(weights[i], weight * column[i] * column[i]);

        weights[row] = Math.Max(weight, 1);
        Factor.Replace(row, entering, column, support);
        Pivots++;
        return true;
    }

    // No variable can move the row's basic one towards its bound, so this row of B⁻¹ is a ray of the dual.
    private bool TryProveInfeasible(double direction, double excess)
    {
        double largest = 0, rounding = 0;
        for (var i = 0; i < m; i++)
        {
            largest = Math.Max(largest, Math.Abs(inverseRow[i]));
            rounding += Negligible * Math.Abs(inverseRow[i] * RightSide[i]);
        }

        if (Math.Abs(excess) <= (LinearCheck.ToleratedViolation * largest) + rounding)
            return false;

        Objective = Math.Abs(excess) / largest;
        for (var i = 0; i < m; i++)
            Duals[i] = Math.Abs(inverseRow[i]) > Negligible * largest ? direction * inverseRow[i] / largest : 0;
        return true;
    }
}
