using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// The latest optimal bases at one point, where only right-hand sides vary. The duals of each bound any scenario's
/// value from below, and the basis with the highest bound is the best one to begin that scenario from.
/// </summary>
internal sealed class StoredDuals(DualSimplex simplex, int[] randomRows)
{
    /// <summary>
    /// Each basis costs a dot product for every scenario, and more than this save too few pivots to pay.
    /// </summary>
    private const int Capacity = 64;

    private readonly Basis[] bases = new Basis[Capacity];
    private readonly double[] constants = new double[Capacity];
    private readonly double[] rates = new double[Capacity * randomRows.Length];
    private readonly double[] sides = new double[randomRows.Length];
    private int added;

    public void Clear() => added = 0;

    /// <summary>Stores the solution that the simplex has just found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add()
    {
        var slot = added % Capacity;
        var constant = simplex.Objective;
        for (var k = 0; k < randomRows.Length; k++)
        {
            var dual = simplex.Duals[randomRows[k]];
            rates[(slot * randomRows.Length) + k] = dual;
            constant -= dual * simplex.RightSide[randomRows[k]];
        }

        bases[slot] = simplex.Basis;
        constants[slot] = constant;
        added++;
    }

    /// <summary>The best basis for the simplex's present right-hand side; null if none is stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Basis? Best()
    {
        for (var k = 0; k < sides.Length; k++)
            sides[k] = simplex.RightSide[randomRows[k]];

        Basis? best = null;
        var highest = double.NegativeInfinity;
        for (var slot = 0; slot < Math.Min(added, Capacity); slot++)
        {
            var bound = constants[slot] + Dense.Dot(rates.AsSpan(slot * sides.Length, sides.Length), sides);
            if (bound > highest)
                (best, highest) = (bases[slot], bound);
        }

        return best;
    }
}
