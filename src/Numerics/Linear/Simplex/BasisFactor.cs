using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// The inverse of a basis B: its LU factors, and then one elimination for each column that has been replaced since.
/// </summary>
internal sealed class BasisFactor(int rows)
{
    private const int MostUpdates = 50;

    private readonly EtaFile inverse = new();
    private int updates, freshSize;

    /// <summary>The variable that is basic in each row.</summary>
    public int[] Basic { get; } = new int[rows];

    /// <summary>About how many operations one solve takes.</summary>
    public int Size => inverse.Count + inverse.EntryCount;

    /// <summary>Whether the updates have come to cost more, in time or in accuracy, than new factors would.</summary>
    public bool IsWorn => updates >= MostUpdates || Size > (2 * freshSize) + rows + 50;

    public void Restart(int[] basic, EtaFile factors)
    {
        basic.CopyTo(Basic, 0);
        inverse.CopyFrom(factors);
        (updates, freshSize) = (0, Size);
    }

    /// <summary>Overwrites a vector v with B⁻¹v.</summary>
    public void Solve(double[] vector) => inverse.Apply(vector);

    /// <summary>Overwrites a vector v with B⁻ᵀv.</summary>
    public void SolveTransposed(double[] vector) => inverse.ApplyTransposed(vector);

    /// <summary>Makes a variable basic in a row, given B⁻¹ times its column and the places where that is not 0.</summary>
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
