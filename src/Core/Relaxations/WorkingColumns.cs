using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Relaxations;

/// <summary>
/// The working set of variables. A dense master problem costs the square of its variables, and most of a portfolio's
/// end on the bound that is nearest to 0. So they rest there until their reduced costs say otherwise.
/// </summary>
internal sealed class WorkingColumns
{
    /// <summary>
    /// So many variables beyond those in use are held. A dense master of this width takes about as long as the pass
    /// that prices the others.
    /// </summary>
    public const int Spare = 96;

    /// <summary>Once few variables are worth taking in, few will be next time, and so many are held for each.</summary>
    private const int SparePerCheaper = 4;

    /// <summary>A row is dense if it has one of every so many variables.</summary>
    private const int DenseOneIn = 4;

    /// <summary>A variable that has been taken in so often stays, so that the sets cannot cycle.</summary>
    private const int MostEntries = 2;

    /// <summary>A reduced cost below this part of its terms is that of a variable in use.</summary>
    private const double Level = 1e-6;

    private readonly Polyhedron region;
    private readonly int[] candidates;
    private readonly bool[] rests;
    private readonly int[] entries;

    public WorkingColumns(Polyhedron region, LiftedTerms terms, bool hasDenseCurvature)
    {
        this.region = region;
        rests = new bool[region.Lower.Length];
        entries = new int[rests.Length];
        candidates = [.. Enumerable.Range(0, rests.Length).Where(j => WayIn(j) != 0)];

        // With many rows in X, a few variables could not meet them.
        var denseRows = terms.Rows.Count(row => IsDense(row.Slope.Indices.Length, rests.Length));
        var isCostly = (hasDenseCurvature || denseRows >= Spare) && candidates.Length > 2 * Spare;
        if (!isCostly || region.Rows.Count > Spare / 2)
            candidates = [];
        foreach (var j in candidates)
            rests[j] = true;
        TakeInEvenly(Spare);
    }

    /// <summary>How often each variable has been taken in; for one that rests now, −1 less that.</summary>
    public int[] State
    {
        get => [.. entries.Select((count, j) => rests[j] ? -1 - count : count)];
        set
        {
            for (var j = 0; j < rests.Length; j++)
            {
                rests[j] = value[j] < 0;
                entries[j] = rests[j] ? -1 - value[j] : value[j];
            }
        }
    }

    /// <summary>Whether a row with so many entries is dense.</summary>
    public static bool IsDense(int length, int variables) => length >= variables / DenseOneIn;

    /// <summary>Whether a variable may move. Those after x always may.</summary>
    public bool Holds(int variable) => variable >= rests.Length || !rests[variable];

    /// <summary>Doubles the set, where it gives no feasible point. Says whether any variable was left.</summary>
    public bool TryWiden()
    {
        var held = candidates.Count(Holds);
        TakeInEvenly(Math.Max(held, Spare));
        return held < candidates.Length;
    }

    /// <summary>
    /// Chooses the next set: the variables in use, and the cheapest of the others. Says whether any that rested would
    /// have lowered the objective.
    /// </summary>
    public bool Reprice(Lagrangian sum, double[] point)
    {
        double Price(int j) => sum.HasCancelled(j) ? 0 : WayIn(j) * sum.Slope[j] / sum.Coefficients[j];
        bool IsInUse(int j) => !rests[j] && point[j] != Rest(j) && Price(j) <= Level;
        bool Stays(int j) => IsInUse(j) || (!rests[j] && entries[j] >= MostEntries);
        var cheaper = candidates.Count(j => rests[j] && Price(j) < 0);
        var room = Math.Min((Spare / 2) + (SparePerCheaper * cheaper), Math.Max(Spare, candidates.Count(IsInUse) / 2));
        var others = Array.FindAll(candidates, j => !Stays(j));
        Array.Sort(Array.ConvertAll(others, Price), others);
        for (var k = 0; k < others.Length; k++)
        {
            if (k < room)
                TakeIn(others[k]);
            else
                rests[others[k]] = true;
        }

        return cheaper > 0;
    }

    private double Rest(int j) => Math.Clamp(0, region.Lower[j], region.Upper[j]);

    /// <summary>The direction in which a variable leaves its rest; 0 if that is no bound, or it cannot move.</summary>
    private int WayIn(int j) => (Rest(j) == region.Lower[j] ? 1 : 0) - (Rest(j) == region.Upper[j] ? 1 : 0);

    private void TakeInEvenly(int wanted)
    {
        var resting = Array.FindAll(candidates, j => rests[j]);
        var count = Math.Min(wanted, resting.Length);
        for (long k = 0; k < count; k++)
            TakeIn(resting[k * resting.Length / count]);
    }

    private void TakeIn(int j)
    {
        entries[j] += rests[j] ? 1 : 0;
        rests[j] = false;
    }
}
