using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>
/// The bounds of a program's columns and slacks as a search narrows them, with what each row then implies for its
/// integer columns (Savelsbergh, 1994). Every change can be taken back.
/// </summary>
internal sealed class Propagator
{
    /// <summary>
    /// Two rows can raise each other's unbounded columns by 1 for ever, so each is read about so often.
    /// </summary>
    private const int VisitsPerRow = 8;

    private readonly StandardProgram program;
    private readonly bool[] isInteger, isQueued;
    private readonly List<int> queue = [];
    private readonly List<Change> trail = [];

    /// <summary>Begins with the program's present bounds, and with every row still to be read.</summary>
    public Propagator(StandardProgram program, bool[] isInteger)
    {
        this.program = program;
        this.isInteger = isInteger;
        Lower = [.. program.Lower];
        Upper = [.. program.Upper];
        for (var j = 0; j < isInteger.Length; j++)
        {
            if (isInteger[j])
                (Lower[j], Upper[j]) = (MixedProgram.WholeAbove(Lower[j]), MixedProgram.WholeBelow(Upper[j]));
        }

        isQueued = new bool[program.RowCount];
        for (var row = 0; row < isQueued.Length; row++)
            Enqueue(row);
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>The changes so far, as a mark to which <see cref="Restore"/> can return.</summary>
    public int Changes => trail.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Narrow(int variable, double lower, double upper)
    {
        trail.Add(new Change(variable, Lower[variable], Upper[variable]));
        (Lower[variable], Upper[variable]) = (lower, upper);
        if (variable >= isInteger.Length)
        {
            Enqueue(variable - isInteger.Length);
            return;
        }

        var columns = program.Matrix.ByColumn;
        for (var k = columns.Starts[variable]; k < columns.Starts[variable + 1]; k++)
            Enqueue(columns.Rows[k]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Restore(int mark)
    {
        for (var k = trail.Count - 1; k >= mark; k--)
            (Lower[trail[k].Variable], Upper[trail[k].Variable]) = (trail[k].Lower, trail[k].Upper);
        trail.RemoveRange(mark, trail.Count - mark);
    }

    /// <summary>
    /// Keeps each variable that is not basic so near its bound that its reduced cost does not use up the room between
    /// the cost of a solution and a cutoff.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void NarrowByReducedCosts(SimplexState optimum, double room)
    {
        for (var j = 0; j < Lower.Length; j++)
        {
            var side = optimum.Sides[j];
            var rate = side * optimum.ReducedCosts[j];
            if (rate <= 0 || !(rate * (Upper[j] - Lower[j]) > room))
                continue;

            // The program's own bound is the one that the variable rests on, and may be looser than this one.
            var end = side > 0 ? program.Lower[j] + (room / rate) : program.Upper[j] - (room / rate);
            var isWhole = j < isInteger.Length && isInteger[j];
            if (!double.IsFinite(end))
                continue;
            if (side > 0)
                Narrow(j, Lower[j], Math.Min(Upper[j], isWhole ? MixedProgram.WholeBelow(end) : end));
            else
                Narrow(j, Math.Max(Lower[j], isWhole ? MixedProgram.WholeAbove(end) : end), Upper[j]);
        }
    }

    /// <summary>Reads the rows whose variables have changed. False if one of them can no longer be met.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Propagate()
    {
        var isFeasible = true;
        for (var k = 0; k < queue.Count; k++)
        {
            isQueued[queue[k]] = false;
            if (isFeasible && k < VisitsPerRow * isQueued.Length)
                isFeasible = Read(queue[k]);
        }

        queue.Clear();
        return isFeasible;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Enqueue(int row)
    {
        if (!isQueued[row])
            queue.Add(row);
        isQueued[row] = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Read(int row)
    {
        var (_, starts, columns, values) = program.Matrix.ByRow;
        var (slack, side) = (isInteger.Length + row, program.RightSide[row]);
        double least = Lower[slack], most = Upper[slack], widest = 0;
        for (var k = starts[row]; k < starts[row + 1]; k++)
        {
            var (a, j) = (values[k], columns[k]);
            if (a == 0)
                continue;
            var (low, high) = a > 0 ? (a * Lower[j], a * Upper[j]) : (a * Upper[j], a * Lower[j]);
            least += low;
            most += high;
            widest = isInteger[j] ? double.MaxNative(widest, high - low) : widest;
        }

        // How far the row may rise from its least value, and fall from its largest.
        var rise = side - least + Tolerance(side, least);
        var fall = most - side + Tolerance(side, most);
        if (rise < 0 || fall < 0)
            return false;
        for (var k = starts[row]; k < starts[row + 1] && widest > Math.Min(rise, fall); k++)
        {
            var (a, j) = (values[k], columns[k]);
            var (lower, upper) = (Lower[j], Upper[j]);
            if (!isInteger[j] || !(Math.Abs(a) * (upper - lower) > Math.Min(rise, fall)))
                continue;
            var up = Math.Floor((a > 0 ? rise : fall) / Math.Abs(a));
            var down = Math.Floor((a > 0 ? fall : rise) / Math.Abs(a));
            Narrow(j, down < upper - lower ? upper - down : lower, up < upper - lower ? lower + up : upper);
            if (Lower[j] > Upper[j])
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Tolerance(double side, double activity) =>
        LinearCheck.ToleratedViolation + (LinearCheck.Accuracy * (Math.Abs(side) + Math.Abs(activity)));

    private readonly record struct Change(int Variable, double Lower, double Upper);
}
