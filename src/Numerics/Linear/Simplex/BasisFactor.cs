using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// The inverse of a basis B: its LU factors, and then one elimination for each column that has been replaced since.
/// </summary>
internal sealed class BasisFactor(int rows)
{
    /// <summary>
    /// Each update adds its rounding and its work to every later solve, so the factors are made anew after so many.
    /// </summary>
    private const int UsualUpdates = 50;

    /// <summary>
    /// In a large sparse basis, new factors take work in proportion to the rows, and u updates to u². The sum of both
    /// for each pivot is least at about this multiple of the root of the rows.
    /// </summary>
    private const double UpdatesPerRoot = 2;

    /// <summary>
    /// The fixed cost of a factorisation, in operations of a solve, which spares tiny bases needless ones.
    /// </summary>
    private const int FactorisationOverhead = 50;

    private readonly int mostUpdates = Math.Max(UsualUpdates, (int)(UpdatesPerRoot * Math.Sqrt(rows)));
    private int updates, freshSize;

    public EtaFile Inverse { get; } = new();

    /// <summary>The number of eliminations in L.</summary>
    public int LowerCount { get; private set; }

    /// <summary>The number of eliminations in L and U, after which come the updates.</summary>
    public int FreshCount { get; private set; }

    /// <summary>How many times it has been factorised.</summary>
    public long Generation { get; private set; }

    public bool IsFresh => updates == 0;

    /// <summary>The variable that is basic in each row.</summary>
    public int[] Basic { get; } = new int[rows];

    /// <summary>About how many operations one solve takes.</summary>
    public int Size => Inverse.Count + Inverse.EntryCount;

    /// <summary>Whether the updates have come to cost more, in time or in accuracy, than new factors would.</summary>
    public bool NeedsRefactorising => updates >= mostUpdates || Size > (2 * freshSize) + rows + FactorisationOverhead;

    public void Restart(int[] basic, EtaFile factors, int lowerCount)
    {
        basic.CopyTo(Basic, 0);
        Inverse.CopyFrom(factors);
        updates = 0;
        freshSize = Size;
        LowerCount = lowerCount;
        FreshCount = Inverse.Count;
        Generation++;
    }

    /// <summary>Overwrites a vector v with B⁻¹v.</summary>
    public void Solve(double[] vector) => Inverse.Apply(vector);

    /// <summary>Overwrites a vector v with B⁻ᵀv.</summary>
    public void SolveTransposed(double[] vector) => Inverse.ApplyTransposed(vector);

    /// <summary>Makes a variable basic in a row, given B⁻¹ times its column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replace(int row, int variable, WorkVector column)
    {
        var solved = column.Values;
        foreach (var i in column.Support)
        {
            if (i != row)
                Inverse.Add(i, solved[i]);
        }

        Inverse.Close(row, solved[row]);
        Basic[row] = variable;
        updates++;
    }
}
