using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

// The path from t = 1 to 0. A value that is violated at 0 meets its bound at t = violation / |drift|, so with squared
// drifts for weights, the leaving row is the one that does so first.
internal sealed partial class ParametricActiveSet
{
    /// <summary>An entry below this share of its column's largest is too small a pivot, if there is another.</summary>
    private const double SmallPivot = 1e-9;

    /// <summary>An entry below this share of its column's largest is what rounding leaves of 0.</summary>
    private const double Negligible = 1e-12;

    /// <summary>The weight of a row that does not drift, which keeps its score finite.</summary>
    private const double LeastWeight = 1e-100;

    private LinearStatus FollowPath(CancellationToken cancellation)
    {
        activeSet = null;
        ChooseDrifts();
        double time = 1;
        for (var row = ChooseLeavingRow(); row >= 0; row = ChooseLeavingRow())
        {
            cancellation.ThrowIfCancellationRequested();
            var direction = values[row] < lower[row] ? 1 : -1;
            var violation = direction > 0 ? lower[row] - values[row] : values[row] - upper[row];
            time = Math.Min(time, violation / Math.Abs(drifts[row]));

            var status = --pivotsLeft < 0 ? LinearStatus.Failed : Release(row, direction, time, violation);
            if (status != LinearStatus.Optimal)
                return status;
            if (factor.NeedsRefactorising && !TryRefactorise())
                return LinearStatus.Failed;
        }

        return LinearStatus.Optimal;
    }

    /// <summary>Leads every value well within its bounds at t = 1, by uneven margins, so that no two tie.</summary>
    private void ChooseDrifts()
    {
        double worst = 0;
        for (var row = 0; row < size; row++)
            worst = double.MaxNative(worst, double.MaxNative(lower[row] - values[row], values[row] - upper[row]));
        for (var row = 0; row < size; row++)
        {
            var margin = (1 + Lanes.Uneven(row)) / 4 * double.MinNative(upper[row] - lower[row], worst);
            var target = double.MinNative(double.MaxNative(values[row], lower[row] + margin), upper[row] - margin);
            SetDrift(row, target - values[row]);
        }

        leavingRows.TouchAll();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetDrift(int row, double drift)
    {
        drifts[row] = drift;
        leavingRows.Weights[row] = (drift * drift) + LeastWeight;
    }

    /// <summary>
    /// Moves the partner of a value that has met its bound, in the direction that would hold it there.
    /// </summary>
    /// <remarks>
    /// By convexity the partner either pushes the value back, and the two are exchanged, or has no effect on it. Then
    /// it moves until something else meets a bound, and both pairs are exchanged, as in a pivot of the simplex method.
    /// </remarks>
    private LinearStatus Release(int row, int direction, double time, double violation)
    {
        var partner = conditions.Partner(factor.Basic[row]);
        var largest = FindColumn(partner);
        var push = -column.Values[row];
        if (push > SmallPivot * largest)
        {
            Exchange(row, direction, partner);
            return LinearStatus.Optimal;
        }

        var pair = conditions.PairOf(partner);
        var range = sides[pair] == 0 ? double.PositiveInfinity : program.Range(pair);
        var (blocking, step) = ChooseBlockingRow(row, direction, time, Negligible * largest);
        if (double.IsFinite(range) && range <= step)
            Flip(row, direction * range);
        else if (blocking >= 0)
            return TryExchangeBoth(row, direction, blocking) ? LinearStatus.Optimal : LinearStatus.Failed;
        else if (push > Negligible * largest)
            Exchange(row, direction, partner);
        else
            return sides[pair] == 0 ? FollowDualRay(row, direction, violation) : LinearStatus.Failed;
        return LinearStatus.Optimal;
    }

    /// <summary>Finds how the basic values fall as an unknown rises, and returns the largest rate, or 1.</summary>
    private double FindColumn(int unknown)
    {
        column.Clear();
        column.AddColumn(conditions.Matrix.ByColumn, unknown, 1);
        solver.Solve(factor, column);
        double largest = 1;
        foreach (var i in column.Support)
            largest = double.MaxNative(largest, Math.Abs(column.Values[i]));
        return largest;
    }

    /// <summary>Harris's two passes over the values at a time. The row is −1 if nothing blocks.</summary>
    private (int Row, double Step) ChooseBlockingRow(int held, int direction, double time, double leastRate)
    {
        var longest = double.PositiveInfinity;
        foreach (var i in column.Support)
        {
            var rate = direction * column.Values[i];
            if (i != held && Math.Abs(rate) > leastRate)
                longest = double.MinNative(longest, (RoomOf(i, rate, time) + (Tolerance / 2)) / Math.Abs(rate));
        }

        var (best, largest) = (-1, leastRate);
        foreach (var i in double.IsFinite(longest) ? column.Support : [])
        {
            var rate = direction * column.Values[i];
            if (i != held && Math.Abs(rate) > largest && RoomOf(i, rate, time) / Math.Abs(rate) <= longest)
                (best, largest) = (i, Math.Abs(rate));
        }

        return (best, longest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RoomOf(int row, double rate, double time)
    {
        var value = values[row] + (time * drifts[row]);
        return double.MaxNative(rate > 0 ? value - lower[row] : upper[row] - value, 0);
    }

    /// <summary>Moves the variable whose reduced cost is basic in a row to its other bound.</summary>
    private void Flip(int row, double distance)
    {
        var pair = conditions.PairOf(factor.Basic[row]);
        column.SubtractFrom(values, distance);
        sides[pair] = (sbyte)-sides[pair];
        LoadBounds(row);
        leavingRows.Touch(column);
        leavingRows.Touch(row);
    }

    /// <summary>Replaces the value in a row, which has met its lower bound for a side of 1, by its partner.</summary>
    private void Exchange(int row, int side, int partner)
    {
        Pivot(row, side, partner);
        Turn(row, side);
    }

    private bool TryExchangeBoth(int row, int side, int blocking)
    {
        var blockingSide = side * column.Values[blocking] > 0 ? 1 : -1;
        var blockingPartner = conditions.Partner(factor.Basic[blocking]);
        Pivot(blocking, blockingSide, conditions.Partner(factor.Basic[row]));
        var largest = FindColumn(blockingPartner);
        if (!(Math.Abs(column.Values[row]) > Negligible * Negligible * largest))
            return false;

        Pivot(row, side, blockingPartner);
        Turn(blocking, side);
        Turn(row, blockingSide);
        return true;
    }

    private void Pivot(int row, int side, int entering)
    {
        var pair = conditions.PairOf(entering);
        var resting = sides[pair] == 0 ? 0 : program.BoundAt(pair, sides[pair]);
        var alpha = column.Values;
        var step = (values[row] - (side > 0 ? lower[row] : upper[row])) / alpha[row];
        var drift = drifts[row] / alpha[row];
        foreach (var i in column.Support)
        {
            values[i] -= step * alpha[i];
            SetDrift(i, drifts[i] - (drift * alpha[i]));
        }

        values[row] = resting + step;
        SetDrift(row, drift);
        leavingRows.Touch(column);
        factor.Replace(row, entering, column);
        Pivots++;
    }

    /// <summary>
    /// Notes that the other half of a pair is now basic, in a row. A variable that left rests on a side.
    /// </summary>
    private void Turn(int row, int side)
    {
        var pair = conditions.PairOf(factor.Basic[row]);
        sides[pair] = (sbyte)(sides[pair] == 0 ? side : 0);
        LoadBounds(row);
        leavingRows.Touch(row);
    }

    /// <summary>New factors put the pairs in other rows, and each takes its drift along.</summary>
    private bool TryRefactorise()
    {
        for (var row = 0; row < size; row++)
            spare[conditions.PairOf(factor.Basic[row])] = drifts[row];
        if (!TryFactorise())
            return false;

        LoadBounds();
        FindValues();
        for (var row = 0; row < size; row++)
            SetDrift(row, spare[conditions.PairOf(factor.Basic[row])]);
        return true;
    }

    /// <summary>
    /// The reduced cost of a violated variable can grow for ever, which proves that nothing removes the violation. If
    /// that is only rounding, the bound gives way.
    /// </summary>
    private LinearStatus FollowDualRay(int row, int direction, double violation)
    {
        WriteSolution();
        Array.Clear(Duals);
        foreach (var i in column.Support)
        {
            var pair = conditions.PairOf(factor.Basic[i]);
            if (pair >= n && sides[pair] != 0)
                Duals[pair - n] = direction * column.Values[i];
        }

        if (conditions.PairOf(factor.Basic[row]) is var violated && violated >= n)
            Duals[violated - n] = -direction;
        var largest = Duals.Select(Math.Abs).DefaultIfEmpty().Max();
        if (violation <= LinearCheck.ToleratedViolation * largest)
        {
            (direction > 0 ? lower : upper)[row] = values[row];
            leavingRows.Touch(row);
            return LinearStatus.Optimal;
        }

        Violation = violation / largest;
        for (var i = 0; i < Duals.Length; i++)
            Duals[i] = Math.Abs(Duals[i]) > Negligible * largest ? Duals[i] / largest : 0;
        return LinearStatus.Infeasible;
    }
}
