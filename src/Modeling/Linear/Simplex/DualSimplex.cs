using System.Numerics;
using System.Runtime.CompilerServices;
using static CompositeOpt.Modeling.Linear.Simplex.Lanes;

namespace CompositeOpt.Modeling.Linear.Simplex;

/// <summary>
/// Re-solves <c>min c·y</c> subject to <c>W y + s = b</c> and bounds on y and the slacks s, from a basis that was optimal for
/// another b. Such a basis is still dual feasible, so a few dual pivots finish it, with none of a general solver's set-up.
/// </summary>
/// <remarks>
/// Rows are priced by dual Devex weights and columns by Harris's two passes, on reduced costs that are perturbed against
/// stalling. An answer is checked against the true costs and for a duality gap. Whatever is hard ends as
/// <see cref="LinearStatus.Failed"/>, and is left to a general solver.
/// </remarks>
internal sealed class DualSimplex
{
    /// <summary>How far a basic variable may pass its bound.</summary>
    public const double PrimalTolerance = 1e-9;

    /// <summary>The violation of rows that is put down to rounding in the first stage, when no pivot can remove it.</summary>
    public const double ToleratedViolation = 1e-7;

    private const double SmallestPivot = 1e-9, Negligible = 1e-12, Perturbation = 1e-7;

    private readonly int m, n;
    private readonly TwoWayMatrix matrix;
    private readonly Factoriser factoriser;
    private readonly double[] lower, upper, restingSide, noise;
    private readonly int[] free, displaced, boxed, places;

    // By variable.
    private readonly double[] cost, pivotRow;

    // By row, padded to whole vectors.
    private readonly double[] weights, column, inverseRow;

    private SimplexState state;
    private long matrixEdition = 1, costEdition = 1, measuredEdition;
    private double typicalCost, dualTolerance;

    /// <param name="entries">The matrix W.</param>
    /// <param name="lower">The lower bounds of y, and then of the slacks. A slack's bounds are 0 or infinite.</param>
    /// <param name="upper">The upper bounds.</param>
    public DualSimplex(SparseMatrix entries, double[] lower, double[] upper)
    {
        (m, n, this.lower, this.upper) = (entries.RowCount, entries.ColumnCount, lower, upper);
        matrix = new TwoWayMatrix(entries);
        (factoriser, state) = (new Factoriser(matrix), NewState());
        (cost, pivotRow, RightSide, places) = (Padded(n + m), Padded(n + m), new double[m], new int[n + m]);
        (weights, column, inverseRow, BasicValues) = (Padded(m), Padded(m), Padded(m), Padded(m));

        var all = Enumerable.Range(0, n + m).ToArray();
        restingSide = Array.ConvertAll(all,
            j => lower[j] == upper[j] ? 0.0 : double.IsFinite(lower[j]) || double.IsInfinity(upper[j]) ? 1 : -1);
        noise = [.. cost.Select((_, j) => Perturbation * (1 + (j * 0.6180339887498949 % 1)))];
        free = Array.FindAll(all, IsFree);
        boxed = Array.FindAll(all, j => lower[j] < upper[j] && double.IsFinite(upper[j] - lower[j]));
        displaced = Array.FindAll(all,
            j => (double.IsFinite(lower[j]) && lower[j] != 0) || (double.IsFinite(upper[j]) && upper[j] != 0));
    }

    /// <summary>The vector b, which the caller fills before each solve.</summary>
    public double[] RightSide { get; }

    /// <summary>The optimal value; after an infeasible solve, the violation that <see cref="Duals"/> proves.</summary>
    public double Objective { get; private set; }

    /// <summary>
    /// The derivative of <see cref="Objective"/> by b. After an infeasible solve it is a ray whose largest entry is ±1.
    /// </summary>
    public double[] Duals => state.Duals;

    public BasisFactor Factor => state.Factor;

    /// <summary>The value of the variable that is basic in each row.</summary>
    public double[] BasicValues { get; }

    public double[] BasicLower => state.BasicLower;

    public double[] BasicUpper => state.BasicUpper;

    /// <summary>The optimal basis, which is the very object that the solve began from if no pivot was needed.</summary>
    public Basis Basis =>
        state.Basis ??= new Basis([.. Factor.Basic], boxed.Length == 0 ? [] : Array.FindAll(boxed, j => Sides[j] < 0));

    /// <summary>The pivots of all solves so far.</summary>
    public long Pivots { get; private set; }

    private double[] Sides => state.Sides;

    public SimplexState NewState() => new(m, n + m);

    public void SetCost(int variable, double value)
    {
        if (cost[variable] != value)
            (cost[variable], costEdition) = (value, costEdition + 1);
    }

    public void SetEntry(int place, double value)
    {
        if (matrix.Set(place, value))
            matrixEdition++;
    }

    /// <summary>The present program, for a general solver.</summary>
    public LinearProgram ToProgram() => new(cost[..n], lower[..n], upper[..n], matrix.ByColumn,
        [.. RightSide.Select((b, i) => b - upper[n + i])], [.. RightSide.Select((b, i) => b - lower[n + i])]);

    /// <summary>Writes the optimal y.</summary>
    public void GetPoint(Span<double> point)
    {
        point.Clear();
        foreach (var j in displaced)
            point[j] = RestingValue(j);
        for (var i = 0; i < m; i++)
        {
            if (Factor.Basic[i] < n)
                point[Factor.Basic[i]] = BasicValues[i];
        }
    }

    /// <summary>Solves from a basis, working in the given state, which the properties then describe.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LinearStatus Solve(Basis start, SimplexState workspace)
    {
        state = workspace;
        if ((!ReferenceEquals(start, state.Basis) || state.MatrixEdition != matrixEdition) && !Load(start))
            return LinearStatus.Failed;
        if (state.CostEdition != costEdition && !Price())
            return LinearStatus.Failed;

        FindBasicValues();
        Array.Fill(weights, 1);
        if (ChooseLeavingRow() is >= 0 and var row)
        {
            (state.Basis, state.CostEdition) = (null, 0);
            var status = PivotUntilFeasible(row);
            if (status != LinearStatus.Optimal)
                return status;
            if (!Price(mayFlip: false) || !ClosesGap())
                return LinearStatus.Failed;
        }

        Objective = CostOfPoint();
        return double.IsFinite(Objective) ? LinearStatus.Optimal : LinearStatus.Failed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void AddColumn(SparseMatrix of, int index, double factor, double[] to)
    {
        fixed (double* sum = to, values = of.Values)
        fixed (int* rows = of.Rows)
        {
            for (nint k = of.Starts[index], end = of.Starts[index + 1]; k < end; k++)
                sum[rows[k]] += factor * values[k];
        }
    }

    private bool IsFree(int j) => double.IsInfinity(lower[j]) && double.IsInfinity(upper[j]);

    /// <summary>The value of a variable that is not basic, and 0 for one that is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RestingValue(int j) =>
        Sides[j] < 0 ? (double.IsFinite(upper[j]) ? upper[j] : 0)
        : Sides[j] > 0 ? (double.IsFinite(lower[j]) ? lower[j] : 0)
        : lower[j] == upper[j] && (lower[j] == 0 || Array.IndexOf(Factor.Basic, j) < 0) ? lower[j] : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Load(Basis basis)
    {
        var side = Sides;
        (state.Basis, state.MatrixEdition, state.CostEdition) = (null, matrixEdition, 0);
        restingSide.CopyTo(side, 0);
        foreach (var j in basis.AtUpper)
            side[j] = lower[j] < upper[j] && double.IsFinite(upper[j]) ? -1 : side[j];
        if (!Factorise(basis.Basic))
            return false;
        state.Basis = basis;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Factorise(int[] variables)
    {
        var side = Sides;
        if (!factoriser.Factorise(variables, Factor))
            return false;
        for (var i = 0; i < m; i++)
        {
            var j = Factor.Basic[i];
            (side[j], BasicLower[i], BasicUpper[i]) = (0, lower[j], upper[j]);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBasicValues()
    {
        RightSide.CopyTo(BasicValues, 0);
        foreach (var j in displaced)
        {
            if (RestingValue(j) is not 0 and var value)
                AddColumn(matrix.ByColumn, j, -value, BasicValues);
        }

        Factor.Solve(BasicValues);
    }

    /// <summary>Finds the duals and the true reduced costs, and says whether they are feasible.</summary>
    /// <param name="mayFlip">Whether a variable with two bounds may move to the one that its reduced cost favours.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Price(bool mayFlip = true)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        if (measuredEdition != costEdition)
            MeasureCosts();
        for (var i = 0; i < m; i++)
            Duals[i] = cost[Factor.Basic[i]];
        Factor.SolveTransposed(Duals);
        MultiplyRows(Duals, EtaFile.Negligible * typicalCost);

        var (worst, negative) = (Vector<double>.Zero, new Vector<double>(-dualTolerance));
        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
            reduced.Put(j, cost.At(j) - pivotRow.At(j));
        foreach (var j in free)
            side[j] = side[j] == 0 ? 0 : reduced[j] > 0 ? -1 : 1;
        foreach (var j in boxed)
        {
            if (mayFlip && side[j] * reduced[j] < -dualTolerance)
                (side[j], state.Basis) = (-side[j], null);
        }

        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
            worst = Vector.MinNative(worst, side.At(j) * reduced.At(j));
        foreach (var j in Factor.Basic)
        {
            if (!(Math.Abs(reduced[j]) <= 100 * dualTolerance))
                return false;
        }

        state.CostEdition = Vector.GreaterThanOrEqualAll(worst, negative) ? costEdition : 0;
        return state.CostEdition != 0;
    }

    // Tolerances follow the harmonic mean of the costs, so that a few huge penalties do not hide the ordinary ones.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureCosts()
    {
        double count = 0, reciprocals = 0, largest = 0;
        foreach (var c in cost)
        {
            if (c != 0)
                (count, reciprocals, largest) = (count + 1, reciprocals + (1 / Math.Abs(c)), Math.Max(largest, Math.Abs(c)));
        }

        typicalCost = count == 0 ? 1 : Math.Max(count / reciprocals, 1e-5 * largest);
        (dualTolerance, measuredEdition) = (1e-9 * typicalCost, costEdition);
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LinearStatus PivotUntilFeasible(int row)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        for (var j = 0; j < reduced.Length; j += Vector<double>.Count)
            reduced.Put(j, reduced.At(j) + (typicalCost * side.At(j) * noise.At(j)));
        foreach (var j in free)
            reduced[j] = 0;

        for (var left = 100 + (5 * m) + n; row >= 0; row = ChooseLeavingRow())
        {
            var direction = BasicValues[row] > BasicUpper[row] ? 1.0 : -1.0;
            var excess = BasicValues[row] - (direction > 0 ? BasicUpper[row] : BasicLower[row]);
            Array.Clear(inverseRow);
            inverseRow[row] = 1;
            Factor.SolveTransposed(inverseRow);
            MultiplyRows(inverseRow, EtaFile.Negligible);

            var entering = ChooseEnteringVariable(direction, out var largestPivot);
            if (largestPivot == 0)
            {
                if (ProvesInfeasible(direction, excess))
                    return LinearStatus.Infeasible;
                (direction > 0 ? BasicUpper : BasicLower)[row] = BasicValues[row];
                state.MatrixEdition = 0;
                continue;
            }

            if (largestPivot < SmallestPivot || left-- == 0 || !Pivot(row, entering, direction, excess))
                return LinearStatus.Failed;
            if (Factor.IsWorn)
            {
                if (!Factorise(Factor.Basic))
                    return LinearStatus.Failed;
                FindBasicValues();
                Array.Fill(weights, 1);
            }
        }

        return LinearStatus.Optimal;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseLeavingRow()
    {
        var (values, below, above, excess) = (BasicValues, BasicLower, BasicUpper, column);
        for (nint i = 0; i < values.Length; i += Vector<double>.Count)
            excess.Put(i,
                Vector.MaxNative(Vector.MaxNative(below.At(i) - values.At(i), values.At(i) - above.At(i)), Vector<double>.Zero));

        var (best, bestScore) = (-1, 0.0);
        foreach (var i in places.AsSpan(0, Support(excess, PrimalTolerance, places)))
        {
            if (excess[i] * excess[i] > bestScore * weights[i])
                (best, bestScore) = (i, excess[i] * excess[i] / weights[i]);
        }

        return best;
    }

    // The first pass finds the longest dual step that stays within the tolerance; the second takes the largest pivot up to it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseEnteringVariable(double direction, out double largestPivot)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        foreach (var j in free)
            side[j] = side[j] == 0 ? 0 : direction * pivotRow[j] > 0 ? 1 : -1;

        // The longest step is the reciprocal of the greatest rate over room, which is 0 for a variable that does not block.
        var (alpha, slack, greatest) = (pivotRow, new Vector<double>(dualTolerance / 2), Vector<double>.Zero);
        for (nint j = 0; j < alpha.Length; j += Vector<double>.Count)
        {
            var sides = side.At(j);
            var rates = direction * sides * alpha.At(j);
            var blocking = rates & Vector.AsVectorDouble(Vector.GreaterThan(rates, new(Negligible)));
            greatest = Vector.MaxNative(greatest, blocking / (Vector.MaxNative(sides * reduced.At(j), default) + slack));
        }

        double steepest = 0;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
            steepest = double.MaxNative(steepest, greatest[lane]);

        (var best, largestPivot) = (-1, 0);
        for (var j = 0; j < alpha.Length && steepest > 0; j += Vector<double>.Count)
        {
            var sides = side.At(j);
            var rates = direction * sides * alpha.At(j);
            var within = Vector.GreaterThan(rates, new(Negligible))
                & Vector.LessThanOrEqual(steepest * sides * reduced.At(j), rates * (1 + 1e-12));
            for (var bits = Bits(within); bits != 0; bits &= bits - 1)
            {
                if (j + BitOperations.TrailingZeroCount(bits) is var k && Math.Abs(alpha[k]) > largestPivot)
                    (best, largestPivot) = (k, Math.Abs(alpha[k]));
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Pivot(int row, int entering, double direction, double excess)
    {
        var (side, reduced) = (Sides, state.ReducedCosts);
        Array.Clear(column);
        if (entering < n)
            AddColumn(matrix.ByColumn, entering, 1, column);
        else
            column[entering - n] = 1;
        Factor.Solve(column);

        // The pivot was found both along its row and down its column, and a difference means that the factors have decayed.
        var (pivot, leaving) = (column[row], Factor.Basic[row]);
        if (!(Math.Abs(pivot - pivotRow[entering]) <= 1e-7 * Math.Abs(pivot)))
            return false;

        var (dualStep, primalStep) = (side[entering] * reduced[entering] > 0 ? reduced[entering] / pivot : 0, excess / pivot);
        if (dualStep != 0)
            SubtractMultiple(reduced, dualStep, pivotRow);
        (reduced[entering], reduced[leaving]) = (0, -dualStep);
        SubtractMultiple(BasicValues, primalStep, column);
        (BasicValues[row], BasicLower[row], BasicUpper[row]) =
            (RestingValue(entering) + primalStep, lower[entering], upper[entering]);
        (side[entering], side[leaving]) = (0, lower[leaving] == upper[leaving] ? 0 : -direction);

        var weight = weights[row] / (pivot * pivot);
        var support = places.AsSpan(0, Support(column, EtaFile.Negligible, places));
        foreach (var i in support)
            weights[i] = double.MaxNative(weights[i], weight * column[i] * column[i]);

        weights[row] = Math.Max(weight, 1);
        Factor.Replace(row, entering, column, support);
        Pivots++;
        return true;
    }

    // No variable can move the row's basic one towards its bound, so this row of B⁻¹ is a ray of the dual.
    private bool ProvesInfeasible(double direction, double excess)
    {
        double largest = 0, rounding = 0;
        for (var i = 0; i < m; i++)
            (largest, rounding) =
                (Math.Max(largest, Math.Abs(inverseRow[i])), rounding + (1e-12 * Math.Abs(inverseRow[i] * RightSide[i])));
        if (Math.Abs(excess) <= (ToleratedViolation * largest) + rounding)
            return false;

        Objective = Math.Abs(excess) / largest;
        for (var i = 0; i < m; i++)
            Duals[i] = Math.Abs(inverseRow[i]) > Negligible * largest ? direction * inverseRow[i] / largest : 0;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CostOfPoint()
    {
        double sum = 0;
        for (var i = 0; i < m; i++)
            sum += cost[Factor.Basic[i]] * BasicValues[i];
        foreach (var j in displaced)
            sum += cost[j] * RestingValue(j);
        return sum;
    }

    // With feasible duals and a feasible point, equal primal and dual values leave no room for an error in the factors to matter.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ClosesGap()
    {
        var reduced = state.ReducedCosts;
        double dual = 0, size = typicalCost;
        for (var i = 0; i < m; i++)
            (dual, size) = (dual + (Duals[i] * RightSide[i]), size + Math.Abs(Duals[i] * RightSide[i]));
        foreach (var j in displaced)
            (dual, size) = (dual + (reduced[j] * RestingValue(j)), size + Math.Abs(reduced[j] * RestingValue(j)));
        return Math.Abs(CostOfPoint() - dual) <= 1e-9 * size;
    }
}
