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

    private long measuredEdition;
    private double typicalCost, dualTolerance;

    /// <summary>Finds the duals and the true reduced costs, and says whether they are feasible.</summary>
    /// <param name="mayFlip">
    /// Whether a variable with two bounds may move to the one that its reduced cost favours.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPrice(bool mayFlip = true)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        HasNewDuals = true;
        if (measuredEdition != costEdition)
            MeasureCosts();
        for (var i = 0; i < m; i++)
            Duals[i] = cost[Factor.Basic[i]];
        Factor.SolveTransposed(Duals);
        MultiplyRows(Duals, EtaFile.Negligible * typicalCost);

        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
            reduced.Put(j, cost.At(j) - pivotRow.At(j));

        // A free variable's reduced cost must be 0, so it is put on the side at which any other fails the test below.
        foreach (var j in free)
        {
            if (side[j] != 0)
                side[j] = reduced[j] > 0 ? -1 : 1;
        }

        foreach (var j in boxed)
        {
            if (mayFlip && side[j] * reduced[j] < -dualTolerance)
            {
                side[j] = -side[j];
                state.Basis = null;
            }
        }

        var worst = Vector<double>.Zero;
        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
            worst = Vector.MinNative(worst, side.At(j) * reduced.At(j));
        foreach (var j in Factor.Basic)
        {
            if (!(Math.Abs(reduced[j]) <= BasicResidual * dualTolerance))
                return false;
        }

        var isFeasible = Vector.GreaterThanOrEqualAll(worst, new Vector<double>(-dualTolerance));
        state.CostEdition = isFeasible ? costEdition : 0;
        return isFeasible;
    }

    // Tolerances follow the harmonic mean of the costs, so that a few huge penalties do not hide the ordinary ones.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureCosts()
    {
        double count = 0, reciprocals = 0, largest = 0;
        foreach (var c in cost)
        {
            if (c == 0)
                continue;
            count++;
            reciprocals += 1 / Math.Abs(c);
            largest = Math.Max(largest, Math.Abs(c));
        }

        typicalCost = count == 0 ? 1 : Math.Max(count / reciprocals, LeastTypicalCost * largest);
        dualTolerance = RelativeDualTolerance * typicalCost;
        measuredEdition = costEdition;
    }

    /// <summary>Sets the pivot row to the combination of the rows of [W I] with the given multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyRows(double[] multipliers, double negligible)
    {
        Array.Clear(pivotRow, 0, n);
        Array.Copy(multipliers, 0, pivotRow, n, m);
        foreach (var i in places.AsSpan(0, Support(multipliers, negligible, places)))
            AddColumn(matrix.ByRow, i, multipliers[i], pivotRow);
    }
}
