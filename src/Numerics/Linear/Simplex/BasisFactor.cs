using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// The inverse of a basis B: its LU factors, and then one elimination for each column that has been replaced since.
/// </summary>
internal sealed class BasisFactor(int rows)
{
    /// <summary>
    /// Each update adds its rounding to every later solve, so the factors are made anew after so many.
    /// </summary>
    private const int MostUpdates = 50;

    /// <summary>
    /// The fixed cost of a factorisation, in operations of a solve, which spares tiny bases needless ones.
    /// </summary>
    private const int FactorisationOverhead = 50;

    private readonly EtaFile inverse = new();
    private int updates, freshSize;

    /// <summary>The variable that is basic in each row.</summary>
    public int[] Basic { get; } = new int[rows];

    /// <summary>About how many operations one solve takes.</summary>
    public int Size => inverse.Count + inverse.EntryCount;

    /// <summary>Whether the updates have come to cost more, in time or in accuracy, than new factors would.</summary>
    public bool NeedsRefactorising => updates >= MostUpdates || Size > (2 * freshSize) + rows + FactorisationOverhead;

    public void Restart(int[] basic, EtaFile factors)
    {
        basic.CopyTo(Basic, 0);
        inverse.CopyFrom(factors);
        updates = 0;
        freshSize = Size;
    }

    /// <summary>Overwrites a vector v with B⁻¹v.</summary>
    public void Solve(double[] vector) => inverse.Apply(vector);

    /// <summary>Overwrites a vector v with B⁻ᵀv.</summary>
    public void SolveTransposed(double[] vector) => inverse.ApplyTransposed(vector);

    /// <summary>
    /// Makes a variable basic in a row, given B⁻¹ times its column and the places where that is not 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replace(int row, int variable, double[] solved, ReadOnlySpan<int> support)
    {
        foreach (var i in support)
        {
            if (i != row)
                inverse.Add(i, solved[i]);
        }

        inverse.Close(row, solved[row]);
        Basic[row] = variable;
        updates++;
    }
}
