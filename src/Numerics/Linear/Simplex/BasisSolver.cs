using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>Solves with a basis for the sparse vectors of a pivot, in whichever way takes less work.</summary>
/// <remarks>
/// A plain solve looks at every elimination. In a large program few of them do anything, which Hall and McKinnon (2005)
/// call hyper-sparsity, and a solve can visit just those. That needs an index and a transpose of the factors, which are
/// made once the plain solves have wasted as much work as making them takes.
/// </remarks>
internal sealed class BasisSolver(int rows)
{
    /// <summary>What a sparse solve spends on each entry of its result, in steps of a plain one.</summary>
    private const int StepsPerEntry = 10;

    /// <summary>What it spends before the first entry.</summary>
    private const int StepsToBegin = 64;

    /// <summary>The index takes about as long as so many plain solves.</summary>
    private const int SolvesPerIndex = 8;

    /// <summary>The weight of the latest result in the running mean of their sizes.</summary>
    private const double Recency = 0.1;

    private readonly EtaFile transposed = new();
    private readonly EtaIndex lower = new(rows), upper = new(rows);
    private readonly EtaIndex lowerTransposed = new(rows), upperTransposed = new(rows);
    private readonly int[] scratch = new int[rows];

    private BasisFactor? known;
    private long generation;
    private double waste, columnSize, rowSize;
    private bool isIndexed;

    /// <summary>About how many steps all solves so far have taken.</summary>
    public long Work { get; private set; }

    /// <summary>Overwrites a tracked vector v with B⁻¹v, and lists its entries.</summary>
    public void Solve(BasisFactor factor, WorkVector vector)
    {
        if (PrefersSparse(factor, columnSize))
        {
            factor.Inverse.Apply(vector, lower);
            factor.Inverse.Apply(vector, upper);
            factor.Inverse.Apply(vector, factor.FreshCount);
            vector.Prune();
        }
        else
        {
            factor.Solve(vector.Values);
            vector.Scan();
        }

        Count(factor, vector);
        columnSize += Recency * (vector.Count - columnSize);
    }

    /// <summary>Overwrites a tracked vector v with B⁻ᵀv, and lists its entries.</summary>
    public void SolveTransposed(BasisFactor factor, WorkVector vector)
    {
        if (PrefersSparse(factor, rowSize))
        {
            factor.Inverse.ApplyTransposed(vector, factor.FreshCount);
            transposed.Apply(vector, upperTransposed);
            transposed.Apply(vector, lowerTransposed);
            vector.Prune();
        }
        else
        {
            factor.SolveTransposed(vector.Values);
            vector.Scan();
        }

        Count(factor, vector);
        rowSize += Recency * (vector.Count - rowSize);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PrefersSparse(BasisFactor factor, double resultSize)
    {
        // A plain solve also clears and scans the whole vector, some entries at a step.
        var plainSteps = factor.FreshCount + (rows / 2);
        var saving = plainSteps - StepsToBegin - (StepsPerEntry * resultSize);
        if (saving <= 0)
            return false;
        if (factor != known || factor.Generation != generation)
            Meet(factor);

        waste += saving;
        if (!isIndexed && waste > SolvesPerIndex * plainSteps)
            Index(factor);
        return isIndexed;
    }

    private void Count(BasisFactor factor, WorkVector result) =>
        Work += result.IsTracked ? StepsToBegin + (StepsPerEntry * result.Count) : factor.Size + rows;

    private void Meet(BasisFactor factor)
    {
        known = factor;
        generation = factor.Generation;
        waste = 0;
        isIndexed = false;
    }

    private void Index(BasisFactor factor)
    {
        factor.Inverse.Index(lower, 0, factor.LowerCount);
        factor.Inverse.Index(upper, factor.LowerCount, factor.FreshCount);
        transposed.Clear();
        transposed.AppendTransposed(factor.Inverse, upper, upperTransposed, scratch);
        transposed.AppendTransposed(factor.Inverse, lower, lowerTransposed, scratch);
        isIndexed = true;
    }
}
