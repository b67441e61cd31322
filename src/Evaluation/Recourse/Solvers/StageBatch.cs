using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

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

    /// <summary>For an infeasible scenario, the multipliers of the rows that prove it.</summary>
    public double[][] Rays { get; } = new double[capacity][];

    public bool WantsDecisions => decisions.Length > 0;

    public void Begin(int first, int count)
    {
        (First, Count) = (first, count);
        Array.Clear(Statuses);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(int scenario, StageStatus status, double value, double[] rowDuals, double[] point)
    {
        Statuses[scenario] = status;
        Values[scenario] = value;
        if (status == StageStatus.Infeasible)
            Rays[scenario] = [.. rowDuals];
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
        {
            var dual = new Vector<double>(rowDuals[row]);
            cell.SetLanes(scenario, Vector.ConditionalSelect(mask, dual, cell.Lanes(scenario)));
        }
    }
}
