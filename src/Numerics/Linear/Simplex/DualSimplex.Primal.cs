using System.Numerics;
using System.Runtime.CompilerServices;
using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

// The primal pivots, for a feasible basis that is not optimal: its costs have changed, or were shifted to make a start.
internal sealed partial class DualSimplex
{
    // The Devex weights of the variables. Many programs never need them.
    private double[]? edgeWeights;

    /// <summary>False if it gives up, as it does on meeting a ray.</summary>
    private bool TryPivotUntilOptimal(CancellationToken cancellation)
    {
        state.Basis = null;
        edgeWeights ??= Padded(n + m);
        Array.Fill(edgeWeights, 1);
        for (var entering = ChooseImproving(edgeWeights); entering >= 0; entering = ChooseImproving(edgeWeights))
        {
            cancellation.ThrowIfCancellationRequested();
            FindColumn(entering);
            var step = LongestPrimalStep(Sides[entering]);
            if (--pivotsLeft < 0 || double.IsInfinity(Math.Min(step, program.Range(entering))))
                return false;
            if (program.Range(entering) <= step)
            {
                Flip([entering]);
                continue;
            }

            var hasPivoted = TryPrimalPivot(ChooseBlockingRow(Sides[entering], step), entering, edgeWeights);
            if (!TryKeepFactorsSound(hasPivoted))
                return false;
        }

        return true;
    }

    /// <summary>The variable whose reduced cost is most wrong, for its weight; −1 if none is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseImproving(double[] weights)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        TurnFreeVariablesDownhill();

        // Half the tolerance leaves room for the rounding by which a new pricing differs.
        var least = new Vector<double>(-dualTolerance / 2);
        var (best, bestScore) = (-1, 0.0);
        for (var first = 0; first < reduced.Length; first += Vector<double>.Count)
        {
            var slopes = side.At(first) * reduced.At(first);
            var isBetter = Vector.GreaterThan(slopes * slopes, bestScore * weights.At(first));
            for (var bits = Bits(Vector.LessThan(slopes, least) & isBetter); bits != 0; bits &= bits - 1)
            {
                var j = first + BitOperations.TrailingZeroCount(bits);
                var score = reduced[j] * reduced[j] / weights[j];
                if (score > bestScore)
                    (best, bestScore) = (j, score);
            }
        }

        return best;
    }

    /// <summary>How far a basic variable that falls at a rate is from the bound that it moves to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RoomOf(int row, double rate) =>
        Math.Max(rate > 0 ? BasicValues[row] - BasicLower[row] : BasicUpper[row] - BasicValues[row], 0);

    /// <summary>The first of Harris's passes: the longest step that stays within the tolerance.</summary>
    private double LongestPrimalStep(double direction)
    {
        var longest = double.PositiveInfinity;
        foreach (var i in column.Support)
        {
            var rate = direction * column.Values[i];
            if (Math.Abs(rate) >= SmallestPivot)
                longest = Math.Min(longest, (RoomOf(i, rate) + (PrimalTolerance / 2)) / Math.Abs(rate));
        }

        return longest * (1 + Negligible);
    }

    /// <summary>The second: the largest pivot of those that block up to that step.</summary>
    private int ChooseBlockingRow(double direction, double step)
    {
        var (best, largest) = (0, 0.0);
        foreach (var i in column.Support)
        {
            var rate = direction * column.Values[i];
            if (Math.Abs(rate) > largest && RoomOf(i, rate) <= step * Math.Abs(rate))
                (best, largest) = (i, Math.Abs(rate));
        }

        return best;
    }

    private bool TryPrimalPivot(int row, int entering, double[] weights)
    {
        FindPivotRow(row);
        if (!IsPivotSound(row, entering))
            return false;

        if (!pivotRow.IsTracked)
            pivotRow.Scan();
        var alpha = pivotRow.Values;
        var weight = weights[entering] / (alpha[entering] * alpha[entering]);
        foreach (var j in pivotRow.Support)
            weights[j] = double.MaxNative(weights[j], weight * alpha[j] * alpha[j]);
        weights[Factor.Basic[row]] = Math.Max(weight, 1);

        var falls = Sides[entering] * column.Values[row] > 0;
        Exchange(row, entering, falls ? 1 : -1, falls ? BasicLower[row] : BasicUpper[row]);
        return true;
    }
}
