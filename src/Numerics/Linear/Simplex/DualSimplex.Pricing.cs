using System.Numerics;
using System.Runtime.CompilerServices;
using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

// The dual side of a basis: its duals and reduced costs, and the check that they prove its point optimal.
internal sealed partial class DualSimplex
{
    /// <summary>How far a reduced cost may have the wrong sign, relative to a typical cost.</summary>
    private const double RelativeDualTolerance = 1e-9;

    /// <summary>
    /// A basic variable's reduced cost is 0, so one of so many dual tolerances shows decayed factors.
    /// </summary>
    private const double BasicResidual = 100;

    /// <summary>
    /// The least typical cost, relative to the largest, whose rounding must stay below the tolerance.
    /// </summary>
    private const double LeastTypicalCost = 1e-5;

    /// <summary>
    /// A bound further off than this stands for none, and to rest there would drown the other values.
    /// </summary>
    private const double WidestFlip = 1e7;

    /// <summary>A list of a row's entries pays while passes over the whole row take so many times more steps.</summary>
    private const int PlacesPerListedEntry = 8;

    private long measuredEdition;
    private double typicalCost, dualTolerance;

    /// <summary>
    /// Finds the duals and the true reduced costs, and notes whether they are feasible. False if even new factors do
    /// not give them.
    /// </summary>
    /// <param name="mayFlip">
    /// Whether a variable with two bounds may move to the one that its reduced cost favours.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPrice(bool mayFlip = false)
    {
        HasNewDuals = true;
        if (measuredEdition != program.CostEdition)
            MeasureCosts();
        while (!TryFindReducedCosts())
        {
            if (!TryKeepFactorsSound(hasPivoted: false))
                return false;
        }

        var (side, reduced) = (Sides, state.ReducedCosts);
        TurnFreeVariablesDownhill();
        foreach (var j in mayFlip ? program.Boxed : [])
        {
            if (side[j] * reduced[j] < -dualTolerance && program.Range(j) <= WidestFlip)
            {
                side[j] = -side[j];
                state.Basis = null;
            }
        }

        var worst = Vector<double>.Zero;
        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
            worst = Vector.MinNative(worst, side.At(j) * reduced.At(j));
        var isFeasible = Vector.GreaterThanOrEqualAll(worst, new Vector<double>(-dualTolerance));
        state.CostEdition = isFeasible ? program.CostEdition : 0;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryFindReducedCosts()
    {
        var (cost, reduced, basic, duals) = (program.Cost, state.ReducedCosts, Factor.Basic, Duals);
        for (var i = 0; i < basic.Length; i++)
            duals[i] = cost[basic[i]];
        Factor.SolveTransposed(duals);

        cost.CopyTo(reduced, 0);
        inverseRow.Untrack();
        var places = inverseRow.Places;
        foreach (var i in places.AsSpan(0, Support(duals, EtaFile.Negligible * typicalCost, places)))
        {
            AddColumn(program.Matrix.ByRow, i, -duals[i], reduced);
            reduced[n + i] = -duals[i];
        }

        var allowed = BasicResidual * dualTolerance;
        foreach (var j in basic)
        {
            if (!(Math.Abs(reduced[j]) <= allowed))
                return false;
        }

        return true;
    }

    /// <summary>
    /// A free variable's reduced cost must be 0, so it is put on the side at which any other is wrong.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TurnFreeVariablesDownhill()
    {
        foreach (var j in program.Free)
        {
            if (Sides[j] != 0)
                Sides[j] = state.ReducedCosts[j] > 0 ? -1 : 1;
        }
    }

    // Tolerances follow the harmonic mean of the costs, so that a few huge penalties do not hide the ordinary ones.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureCosts()
    {
        double count = 0, reciprocals = 0, largest = 0;
        foreach (var c in program.Cost)
        {
            if (c == 0)
                continue;
            count++;
            reciprocals += 1 / Math.Abs(c);
            largest = Math.Max(largest, Math.Abs(c));
        }

        typicalCost = count == 0 ? 1 : Math.Max(count / reciprocals, LeastTypicalCost * largest);
        dualTolerance = RelativeDualTolerance * typicalCost;
        measuredEdition = program.CostEdition;
    }

    /// <summary>Sets the pivot row to the combination of the rows of [W I] with the given multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MultiplyRows(WorkVector multipliers)
    {
        var (rows, factors) = (program.Matrix.ByRow, multipliers.Values);
        var expectedEntries = (long)multipliers.Count * (1 + (rows.Values.Length / m));
        pivotRow.Clear();
        if (PlacesPerListedEntry * expectedEntries < n + m)
        {
            foreach (var i in multipliers.Support)
            {
                pivotRow.AddColumn(rows, i, factors[i]);
                pivotRow.Add(n + i, factors[i]);
            }

            return;
        }

        pivotRow.Untrack();
        Array.Copy(factors, 0, pivotRow.Values, n, m);
        foreach (var i in multipliers.Support)
            AddColumn(rows, i, factors[i], pivotRow.Values);
    }
}
