using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>Chooses the variable that enters in a dual pivot, and those that move to their other bounds.</summary>
/// <remarks>
/// As the duals move, reduced costs reach 0 one after another. A variable with two bounds can then flip to the other,
/// which uses up some of the leaving variable's violation, and the step goes on while any is left (Fourer, 1994).
/// Variables that block within the tolerance of each other are one group, whose largest pivot counts (Harris, 1973).
/// </remarks>
internal sealed unsafe class DualRatioTest(StandardProgram program)
{
    /// <summary>What rounding may leave of 0 in a row of the tableau.</summary>
    private const double Negligible = 1e-12;

    /// <summary>A step stops short rather than take a pivot below this share of one that it has passed.</summary>
    private const double LeastPivotShare = 0.01;

    private readonly Blocker[] blockers = new Blocker[program.Lower.Length];
    private readonly int[] passed = new int[program.Lower.Length];
    private int flipCount, passedCount;

    /// <summary>The variable that enters; −1 if none can move the leaving one towards its bound.</summary>
    public int Entering { get; private set; }

    /// <summary>The size of its entry in the pivot row.</summary>
    public double Pivot { get; private set; }

    public ReadOnlySpan<int> Flips => passed.AsSpan(0, flipCount);

    /// <summary>After a shortfall, all the variables that can lessen the violation.</summary>
    public ReadOnlySpan<int> Passed => passed.AsSpan(0, passedCount);

    /// <summary>The violation that is left if all the variables that can lessen it flip; 0 if they remove it.</summary>
    public double Shortfall { get; private set; }

    /// <param name="state">The sides and reduced costs.</param>
    /// <param name="pivotRow">The leaving variable's row of the tableau.</param>
    /// <param name="excess">How far it is above its upper bound, or negative if it is below its lower one.</param>
    /// <param name="slack">How far a reduced cost may be carried past 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(SimplexState state, WorkVector pivotRow, double excess, double slack)
    {
        var direction = excess > 0 ? 1.0 : -1.0;
        if (program.Free.Length > 0)
            TurnFreeVariables(state.Sides, pivotRow, direction);
        var count = pivotRow.IsTracked ? Collect(state, pivotRow, direction) : Scan(state, pivotRow, direction);

        Entering = -1;
        Pivot = 0;
        flipCount = 0;
        var left = Math.Abs(excess);
        passedCount = 0;
        while (passedCount < count && left > DualSimplex.PrimalTolerance)
        {
            var longest = LongestStep(count, slack);
            var (best, largest, groupStart) = (-1, 0.0, passedCount);

            // One that is passed gives its place to the first that is not, so that the rest stay together.
            for (var k = groupStart; k < count; k++)
            {
                if (blockers[k].Room > longest * blockers[k].Rate)
                    continue;
                var (variable, rate, _) = blockers[k];
                blockers[k] = blockers[passedCount];
                passed[passedCount++] = variable;
                left -= rate * program.Range(variable);
                if (rate > largest)
                    (best, largest) = (variable, rate);
            }

            if (largest < LeastPivotShare * Math.Min(Pivot, 1))
                continue;
            Entering = best;
            Pivot = largest;
            flipCount = groupStart;
        }

        Shortfall = passedCount == count && left > 0 ? left : 0;
    }

    /// <summary>The step at which a reduced cost first passes 0 by the slack, and a rounding more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LongestStep(int count, double slack)
    {
        var longest = double.PositiveInfinity;
        foreach (ref readonly var blocker in blockers.AsSpan(passedCount..count))
        {
            if (blocker.Room + slack < longest * blocker.Rate)
                longest = (blocker.Room + slack) / blocker.Rate;
        }

        return longest * (1 + Negligible);
    }

    // A free variable can move either way, so it is put on the side from which it blocks.
    private void TurnFreeVariables(double[] sides, WorkVector pivotRow, double direction)
    {
        foreach (var j in pivotRow.IsTracked ? pivotRow.Support : program.Free)
        {
            if (sides[j] != 0 && program.IsFree(j))
                sides[j] = direction * pivotRow.Values[j] > 0 ? 1 : -1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Collect(SimplexState state, WorkVector pivotRow, double direction)
    {
        var (sides, reduced, alpha) = (state.Sides, state.ReducedCosts, pivotRow.Values);
        var count = 0;
        foreach (var j in pivotRow.Support)
        {
            var rate = direction * sides[j] * alpha[j];
            blockers[count] = new Blocker(j, rate, double.MaxNative(sides[j] * reduced[j], 0));
            count += rate > Negligible ? 1 : 0;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Scan(SimplexState state, WorkVector pivotRow, double direction)
    {
        const int BitsPerWord = 64;
        var (sides, alpha) = (state.Sides, pivotRow.Values);
        var (directions, least) = (new Vector<double>(direction), new Vector<double>(Negligible));
        fixed (Blocker* first = blockers)
        fixed (double* side = sides, entry = alpha, reduced = state.ReducedCosts)
        {
            var next = first;
            for (var start = 0; start < alpha.Length; start += BitsPerWord)
            {
                ulong word = 0;
                var end = Math.Min(start + BitsPerWord, alpha.Length);
                for (var j = start; j < end; j += Vector<double>.Count)
                    word |= (ulong)Lanes.Bits(Vector.GreaterThan(directions * sides.At(j) * alpha.At(j), least)) << j;
                for (; word != 0; word &= word - 1)
                {
                    var j = start + BitOperations.TrailingZeroCount(word);
                    *next++ = new Blocker(j, Math.Abs(entry[j]), double.MaxNative(side[j] * reduced[j], 0));
                }
            }

            return (int)(next - first);
        }
    }

    /// <summary>A variable whose reduced cost falls at a rate, and has some room before it reaches 0.</summary>
    private readonly record struct Blocker(int Variable, double Rate, double Room);
}
