using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

internal enum StageStatus : byte
{
    Pending,

    /// <summary>Another scenario stands for it.</summary>
    Skipped,
    Optimal,

    /// <summary>The value is a violation of the rows, and the duals are its derivative: a ray that proves it.</summary>
    Infeasible,

    /// <summary>The decisions are a ray along which the cost falls, where one was found.</summary>
    Unbounded,

    /// <summary>An entry is not a number at this point, or no solver reached a verdict.</summary>
    Undefined,
}

/// <summary>
/// Where a solver writes what it finds for some consecutive scenarios. Only the duals and decisions asked for are kept.
/// </summary>
internal sealed class StageBatch(int capacity, (int Row, Cell Cell)[] duals, (int Variable, Cell Cell)[] decisions)
{
    /// <summary>The position in its block of the batch's first scenario.</summary>
    public int First { get; private set; }

    public int Count { get; private set; }

    public StageStatus[] Statuses { get; } = new StageStatus[capacity];

    public double[] Values { get; } = new double[capacity + Vector<double>.Count];

    /// <summary>For an infeasible scenario, the numbers of the rows in its ray.</summary>
    public double[][] RowsAtFault { get; } = new double[capacity][];

    public bool WantsDecisions => decisions.Length > 0;

    public void Begin(int first, int count)
    {
        (First, Count) = (first, count);
        Array.Clear(Statuses);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(int scenario, StageStatus status, double value, double[] rowDuals, double[] point)
    {
        (Statuses[scenario], Values[scenario]) = (status, value);
        if (status == StageStatus.Infeasible)
            RowsAtFault[scenario] = Support(rowDuals);
        foreach (var (row, cell) in duals)
            cell[scenario] = rowDuals[row];
        foreach (var (variable, cell) in decisions)
            cell[scenario] = point[variable];
    }

    /// <summary>Writes the values and common duals of the scenarios that a mask picks, from the given one on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RecordLanes(int scenario, Vector<long> mask, Vector<double> values, double[] rowDuals)
    {
        Vector.ConditionalSelect(mask, values, new Vector<double>(Values, scenario)).CopyTo(Values, scenario);
        foreach (var (row, cell) in duals)
            cell.SetLanes(scenario, Vector.ConditionalSelect(mask, new Vector<double>(rowDuals[row]), cell.Lanes(scenario)));
    }

    private static double[] Support(double[] ray)
    {
        List<double> rows = [];
        for (var i = 0; i < ray.Length; i++)
        {
            if (Math.Abs(ray[i]) > 1e-9)
                rows.Add(i);
        }

        return [.. rows];
    }
}
