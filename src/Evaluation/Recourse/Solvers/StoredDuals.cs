using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// The latest optimal bases at one point, where only right-hand sides vary. The duals of each bound any scenario's
/// value from below, and the basis with the highest bound is the best one to begin that scenario from.
/// </summary>
internal sealed class StoredDuals
{
    /// <summary>
    /// Each basis costs a dot product for every scenario, and more than this save too few pivots to pay.
    /// </summary>
    private const int Capacity = 64;

    private readonly Basis[] bases = new Basis[Capacity];
    private readonly double[] constants = new double[Capacity];
    private readonly Cell[] rightSides;
    private readonly int[] randomRows;
    private readonly double[] rates, sides;
    private int added;

    public StoredDuals(Cell[] rightSides)
    {
        this.rightSides = rightSides;
        randomRows = [.. Enumerable.Range(0, rightSides.Length).Where(row => rightSides[row].Varies)];
        rates = new double[Capacity * randomRows.Length];
        sides = new double[randomRows.Length];
    }

    public void Clear() => added = 0;

    /// <summary>Stores the solution of a scenario of the batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int scenario, Basis basis, double value, double[] duals)
    {
        var slot = added % Capacity;
        var constant = value;
        for (var k = 0; k < randomRows.Length; k++)
        {
            var dual = duals[randomRows[k]];
            rates[(slot * randomRows.Length) + k] = dual;
            constant -= dual * rightSides[randomRows[k]][scenario];
        }

        bases[slot] = basis;
        constants[slot] = constant;
        added++;
    }

    /// <summary>The best basis for a scenario of the batch; null if none is stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Basis? Best(int scenario)
    {
        for (var k = 0; k < sides.Length; k++)
            sides[k] = rightSides[randomRows[k]][scenario];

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
