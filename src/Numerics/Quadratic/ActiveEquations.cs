using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// The program with its active rows held as equations and the others left out. The active rows are independent. Some
/// are the keys of an <see cref="EpigraphBasis"/>; the others, reduced by the keys, are the columns of <see
/// cref="OrthogonalFactors"/>.
/// </summary>
internal sealed class ActiveEquations
{
    /// <summary>A row with less than this share outside the span of the active rows depends on them.</summary>
    private const double Dependence = 64 * Dense.Epsilon;

    /// <summary>A row with less than this share in a combination of rows is there by rounding alone.</summary>
    private const double NegligibleShare = 1e-12;

    /// <summary>The least pivot of a row with no slope. Its square is still a normal number.</summary>
    private const double LeastPivot = 1e-150;

    /// <summary>Added to multipliers, so that rows whose multipliers are all 0 are told apart by weight.</summary>
    private const double LeastLoad = 1e-100;

    /// <summary>By how much another row's multiplier must outweigh a key's to take its place.</summary>
    private const double KeyImbalance = 1e3;

    private readonly QuadraticProgram program;
    private readonly OrthogonalFactors factors;
    private readonly SparseVector epigraphCost;
    private readonly int[] allIndices;
    private readonly CancellationToken cancellation;

    // The cost of d once the keys have removed r.
    private readonly double[] reducedCost;

    // Room for a row's transform by J, for the step's coordinates in J, and for a figure for each row that is not a
    // key.
    private readonly double[] image, coordinates, solved;

    // For each key: its multiplier if no other row were active, and the size of what the other rows take from that.
    private readonly double[] keyShares, keyMagnitudes;

    // The slopes of the keys that wait to be added to the reduced cost together, and their factors.
    private readonly double[][] denseSlopes;
    private readonly double[] denseFactors;

    private bool keysChanged = true;

    // The leading coordinates that still hold, as no row before them has left.
    private int knownCoordinates;

    public ActiveEquations(QuadraticProgram program, CancellationToken cancellation)
    {
        var n = program.Cost.Length;
        var m = program.EpigraphCost.Length;
        this.program = program;
        this.cancellation = cancellation;
        factors = new OrthogonalFactors(program.Diagonal, program.Curvature?.ToDense(), cancellation);
        Basis = new EpigraphBasis(m);
        allIndices = Indices(n);
        epigraphCost = new SparseVector(Indices(m), program.EpigraphCost);
        reducedCost = new double[n];
        image = new double[n];
        coordinates = new double[n];
        solved = new double[n];
        keyShares = new double[m];
        keyMagnitudes = new double[m];
        denseSlopes = new double[m][];
        denseFactors = new double[m];
    }

    public EpigraphBasis Basis { get; }

    /// <summary>The active rows that are not keys, in the order of the factors' columns.</summary>
    public List<ActiveRow> Others { get; } = [];

    /// <summary>Prepares a side of a row, or of a bound if the index is past the rows, to become active.</summary>
    public ActiveRow RowOf(int index, int side)
    {
        var row = program.RowOrBound(index);
        return new ActiveRow(index, row, side, factors.SizeOf(row.Slope));
    }

    /// <summary>Adds a row if at least the given share of it lies outside the span of the active rows.</summary>
    public bool TryAdd(ActiveRow row, double independence)
    {
        Reduce(row);
        cancellation.ThrowIfCancellationRequested();
        if (Others.Count == image.Length)
            return false;

        var outside = factors.Transform(row.ReducedSlope, image);
        if (outside <= independence * row.ReducedSize)
            return false;

        Append(row);
        return true;
    }

    /// <summary>
    /// Adds a row unless it depends on the active rows to within rounding. If it does, their changes are set so that,
    /// with a change of <paramref name="side"/> in its own multiplier, the rows' multiples cancel.
    /// </summary>
    public bool AddOrExpress(ActiveRow row, int side)
    {
        Reduce(row);
        var outside = factors.Transform(row.ReducedSlope, image);
        Array.Copy(image, solved, Others.Count);
        factors.BackSubstitute(solved);
        var size = row.ReducedSize;
        for (var k = 0; k < Others.Count; k++)
            size += Math.Abs(solved[k]) * Others[k].ReducedSize;
        if (outside > Dependence * size)
        {
            Append(row);
            return true;
        }

        Express(row, side, size);
        return false;
    }

    /// <summary>
    /// Removes an active row, and adds <paramref name="entering"/>, which depended on it, if one is given.
    /// </summary>
    public void Remove(ActiveRow leaving, ActiveRow? entering = null)
    {
        var position = Others.IndexOf(leaving);
        if (position < 0)
        {
            ReplaceKey(Array.IndexOf(Basis.Keys, leaving), null, entering);
            return;
        }

        RemoveAt(position);
        if (entering is not null)
            Add(entering);
    }

    /// <summary>
    /// Whether an active row can leave. A key cannot when no other row would fix its epigraph variable.
    /// </summary>
    public bool CanRelease(int slot) => keyMagnitudes[slot] > 0;

    /// <summary>
    /// A key's multiplier is found as a difference, so it is inaccurate when it is far smaller than those subtracted,
    /// as beside a large penalty. This swaps one such key for the row with the large multiplier, and says whether it
    /// found one.
    /// </summary>
    public bool ImproveKey()
    {
        foreach (var row in Others)
        {
            var (slots, weights) = (row.Weights.Indices, row.Weights.Values);
            for (var k = 0; k < slots.Length; k++)
            {
                var key = Basis.Keys[slots[k]];
                var share = Math.Abs(row.Multiplier * weights[k]);
                var whole = Math.Abs(keyShares[slots[k]]);
                var bearsTheWhole = share >= 0.5 * whole && share <= 2 * whole;
                if (share > KeyImbalance * Math.Abs(key.Multiplier) && bearsTheWhole && key.Size > 0)
                {
                    ReplaceKey(slots[k], row, key);
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Sets each active row's change to what takes its multiplier to that of these equations.</summary>
    public void AimMultipliers()
    {
        if (keysChanged)
            ReduceCost();
        for (var k = knownCoordinates; k < Others.Count; k++)
            coordinates[k] = Others[k].ReducedLevel;
        factors.SolveMultipliers(reducedCost, coordinates, knownCoordinates, solved);
        knownCoordinates = Others.Count;
        AimAtSolved();
    }

    /// <summary>Takes the multipliers last aimed at, and writes the step that goes with them.</summary>
    public void Arrive(double[] step)
    {
        TakeSolved();
        Array.Clear(step);
        factors.AddStep(reducedCost, coordinates, step);
    }

    /// <summary>One round of iterative refinement, after <see cref="Arrive"/>.</summary>
    public void Refine(double[] step)
    {
        var residual = image;
        Array.Copy(reducedCost, residual, step.Length);
        program.AddHessianProduct(residual, step);
        for (var k = 0; k < Others.Count; k++)
        {
            var row = Others[k];
            Dense.Add(residual, row.Multiplier, row.ReducedSlope);
            coordinates[k] = row.ReducedLevel - Dense.Dot(row.ReducedSlope, step);
        }

        knownCoordinates = 0;
        factors.SolveMultipliers(residual, coordinates, known: 0, solved);
        factors.AddStep(residual, coordinates, step);
        for (var k = 0; k < Others.Count; k++)
            solved[k] += Others[k].Multiplier;
        TakeSolved();
    }

    private static int[] Indices(int length)
    {
        var indices = new int[length];
        for (var j = 0; j < length; j++)
            indices[j] = j;
        return indices;
    }

    /// <summary>
    /// Sets the changes that cancel a dependent row, from its solved coefficients and their total size.
    /// </summary>
    private void Express(ActiveRow row, int side, double size)
    {
        var keys = Basis.Keys;
        Array.Clear(keyMagnitudes);
        foreach (var key in keys)
            key.Change = 0;
        row.Change = side;
        ChargeKeys(row, side);
        for (var k = 0; k < Others.Count; k++)
        {
            var other = Others[k];
            other.Change = Math.Abs(solved[k]) * other.ReducedSize > NegligibleShare * size ? -side * solved[k] : 0;
            ChargeKeys(other, other.Change);
        }

        for (var slot = 0; slot < keys.Length; slot++)
        {
            if (Math.Abs(keys[slot].Change) <= NegligibleShare * keyMagnitudes[slot])
                keys[slot].Change = 0;
        }
    }

    private void AimAtSolved()
    {
        var keys = Basis.Keys;
        Array.Clear(keyMagnitudes);
        for (var slot = 0; slot < keys.Length; slot++)
        {
            keys[slot].MendSign();
            keys[slot].Change = keyShares[slot] - keys[slot].Multiplier;
        }

        for (var k = 0; k < Others.Count; k++)
        {
            Others[k].MendSign();
            Others[k].Change = solved[k] - Others[k].Multiplier;
            ChargeKeys(Others[k], solved[k]);
        }
    }

    private void TakeSolved()
    {
        var keys = Basis.Keys;
        for (var slot = 0; slot < keys.Length; slot++)
            keys[slot].Multiplier = keyShares[slot];
        for (var k = 0; k < Others.Count; k++)
        {
            var row = Others[k];
            row.Multiplier = solved[k];
            var (slots, weights) = (row.Weights.Indices, row.Weights.Values);
            for (var l = 0; l < slots.Length; l++)
                keys[slots[l]].Multiplier -= row.Multiplier * weights[l];
        }
    }

    private void ChargeKeys(ActiveRow row, double multiple)
    {
        var (slots, weights) = (row.Weights.Indices, row.Weights.Values);
        for (var k = 0; k < slots.Length; k++)
        {
            Basis.Keys[slots[k]].Change -= multiple * weights[k];
            keyMagnitudes[slots[k]] += Math.Abs(multiple * weights[k]);
        }
    }

    private void ReduceCost()
    {
        Array.Copy(program.Cost, reducedCost, reducedCost.Length);
        Array.Clear(keyShares);
        var (slots, weights) = Basis.WeightsOf(epigraphCost);

        // The leading keys that are dense, which in a two-stage program are all of them, are added together.
        var dense = 0;
        for (; dense < slots.Length && Basis.Keys[slots[dense]].Slope.Values.Length == reducedCost.Length; dense++)
        {
            denseSlopes[dense] = Basis.Keys[slots[dense]].Slope.Values;
            denseFactors[dense] = -weights[dense];
        }

        DenseRows.Add(reducedCost, denseFactors, denseSlopes.AsSpan(0, dense));
        for (var k = dense; k < slots.Length; k++)
            Dense.Add(reducedCost, -weights[k], Basis.Keys[slots[k]].Slope);
        for (var k = 0; k < slots.Length; k++)
            keyShares[slots[k]] = -weights[k];
        keysChanged = false;
    }

    /// <summary>Subtracts from a row the combination of keys that leaves it no epigraph variable.</summary>
    private void Reduce(ActiveRow row)
    {
        row.Weights = Basis.WeightsOf(row.Epigraph);
        row.ReducedSlope = row.Slope;
        row.ReducedLevel = row.Level;
        row.ReducedSize = row.Size;
        var (slots, weights) = row.Weights;
        if (slots.Length == 0)
            return;

        var slope = new double[allIndices.Length];
        Dense.Add(slope, 1, row.Slope);
        for (var k = 0; k < slots.Length; k++)
        {
            var key = Basis.Keys[slots[k]];
            Dense.Add(slope, -weights[k], key.Slope);
            row.ReducedLevel -= weights[k] * key.Level;
            row.ReducedSize += Math.Abs(weights[k]) * key.Size;
        }

        row.ReducedSlope = new SparseVector(allIndices, slope);
    }

    private void Add(ActiveRow row)
    {
        Reduce(row);
        factors.Transform(row.ReducedSlope, image);
        Append(row);
    }

    private void Append(ActiveRow row)
    {
        cancellation.ThrowIfCancellationRequested();
        factors.Append(image, Math.Max(Dense.Epsilon * row.ReducedSize, LeastPivot));
        Others.Add(row);
    }

    private void RemoveAt(int position)
    {
        cancellation.ThrowIfCancellationRequested();
        knownCoordinates = Math.Min(knownCoordinates, position);
        Others.RemoveAt(position);
        factors.RemoveAt(position);
    }

    // Every row with weight on the old key is reduced afresh, which keeps the differences of nearly equal cuts exact.
    private void ReplaceKey(int slot, ActiveRow? successor, ActiveRow? entering)
    {
        List<ActiveRow> displaced = [];
        for (var k = Others.Count - 1; k >= 0; k--)
        {
            if (EpigraphBasis.EntryOf(Others[k].Weights, slot) != 0)
            {
                displaced.Add(Others[k]);
                RemoveAt(k);
            }
        }

        if (entering is not null)
            displaced.Add(entering);
        successor ??= Heaviest(displaced, slot);
        Basis.Replace(slot, successor);
        keysChanged = true;
        foreach (var row in displaced)
        {
            if (row != successor)
                Add(row);
        }
    }

    private static ActiveRow Heaviest(List<ActiveRow> rows, int slot)
    {
        var heaviest = rows[0];
        var most = -1.0;
        foreach (var row in rows)
        {
            var weight = Math.Abs(EpigraphBasis.EntryOf(row.Weights, slot));
            var load = weight * (Math.Abs(row.Multiplier) + LeastLoad);
            if (weight > 0 && load > most)
            {
                heaviest = row;
                most = load;
            }
        }

        return heaviest;
    }
}
