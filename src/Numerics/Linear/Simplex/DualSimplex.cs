using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// Re-solves <c>min c·y</c> subject to <c>W y + s = b</c> and bounds on y and the slacks s, from a basis that was
/// optimal for another b. Such a basis is still dual feasible, so a few dual pivots finish it, with none of a general
/// solver's set-up.
/// </summary>
/// <remarks>
/// Rows are priced by dual Devex weights and columns by Harris's two passes, on reduced costs that are perturbed
/// against stalling. An answer is priced again with the true costs, and a caller verifies it by
/// <see cref="LinearCheck"/>. Whatever is hard ends as <see cref="LinearStatus.Failed"/>, and is left to a general
/// solver.
/// </remarks>
internal sealed partial class DualSimplex
{
    /// <summary>How far a basic variable may pass its bound.</summary>
    public const double PrimalTolerance = 1e-9;

    /// <summary>The size of the noise on the reduced costs, relative to a typical cost.</summary>
    private const double Perturbation = 1e-7;

    /// <summary>The fractional parts of its multiples are all different, and evenly spread.</summary>
    private const double GoldenRatio = 0.6180339887498949;

    private readonly int m, n;
    private readonly TwoWayMatrix matrix;
    private readonly LinearProgram program;
    private readonly Factoriser factoriser;

    // The variables with no bound, with two, and with one that is not 0.
    private readonly int[] free, boxed, displaced;

    // Room for the places of a vector's entries that are not 0.
    private readonly int[] places;

    // By variable. The resting side is where one stands when it is not basic, unless the basis says otherwise.
    private readonly double[] lower, upper, restingSide, cost, noise, pivotRow;

    // By row, padded to whole vectors: the Devex weights, B⁻¹ times the entering column, and the leaving row of B⁻¹.
    private readonly double[] weights, column, inverseRow;

    private SimplexState state;

    // Each change to the matrix or the costs makes a new edition, by which a state knows that it is out of date.
    private long matrixEdition = 1, costEdition = 1;

    /// <param name="entries">The matrix W.</param>
    /// <param name="lower">The lower bounds of y, and then of the slacks. A slack's bounds are 0 or infinite.</param>
    /// <param name="upper">The upper bounds.</param>
    public DualSimplex(SparseMatrix entries, double[] lower, double[] upper)
    {
        (m, n) = (entries.RowCount, entries.ColumnCount);
        (this.lower, this.upper) = (lower, upper);
        matrix = new TwoWayMatrix(entries);
        program = new(new double[n], lower[..n], upper[..n], matrix.ByColumn, new double[m], new double[m]);
        factoriser = new Factoriser(matrix);
        state = NewState();
        cost = Padded(n + m);
        pivotRow = Padded(n + m);
        places = new int[n + m];
        RightSide = new double[m];
        BasicValues = Padded(m);
        weights = Padded(m);
        column = Padded(m);
        inverseRow = Padded(m);

        var all = Enumerable.Range(0, n + m).ToArray();
        restingSide = Array.ConvertAll(all, RestingSide);

        // Every variable gets a different perturbation, and the same one in every solve.
        noise = [.. cost.Select((_, j) => Perturbation * (1 + (j * GoldenRatio % 1)))];
        free = Array.FindAll(all, IsFree);
        boxed = Array.FindAll(all, j => lower[j] < upper[j] && double.IsFinite(upper[j] - lower[j]));
        static bool IsAwayFromZero(double bound) => double.IsFinite(bound) && bound != 0;
        displaced = Array.FindAll(all, j => IsAwayFromZero(lower[j]) || IsAwayFromZero(upper[j]));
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
    public Basis Basis => state.Basis ??= new Basis([.. Factor.Basic], AtUpperBounds());

    /// <summary>
    /// Whether the last solve worked out its duals, and did not find them in its state from an earlier one.
    /// </summary>
    public bool HasNewDuals { get; private set; }

    /// <summary>The pivots of all solves so far.</summary>
    public long Pivots { get; private set; }

    private double[] Sides => state.Sides;

    public SimplexState NewState() => new(m, n + m);

    public void SetCost(int variable, double value)
    {
        if (cost[variable] == value)
            return;
        cost[variable] = value;
        program.Cost[variable] = value;
        costEdition++;
    }

    public void SetEntry(int place, double value)
    {
        var hasChanged = matrix.Set(place, value);
        if (hasChanged)
            matrixEdition++;
    }

    /// <summary>The present program. It shares this solver's arrays, and so holds only until the next change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LinearProgram ToProgram()
    {
        var (sides, rowLower, rowUpper) = (RightSide, program.RowLower, program.RowUpper);
        for (var i = 0; i < sides.Length; i++)
            (rowLower[i], rowUpper[i]) = (sides[i] - upper[n + i], sides[i] - lower[n + i]);
        return program;
    }

    /// <summary>Makes the next solve in the present state begin afresh, since its last answer proved wrong.</summary>
    public void Forget() => state.MatrixEdition = 0;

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
    public LinearStatus Solve(Basis start, SimplexState workspace, CancellationToken cancellation = default)
    {
        state = workspace;
        HasNewDuals = false;
        if (!TryBeginAt(start))
            return LinearStatus.Failed;

        FindBasicValues();
        Array.Fill(weights, 1);
        var row = ChooseLeavingRow();
        if (row >= 0)
        {
            state.Basis = null;
            state.CostEdition = 0;
            var status = PivotUntilFeasible(row, cancellation);
            if (status != LinearStatus.Optimal)
                return status;
            if (!TryPrice(mayFlip: false))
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

    /// <summary>
    /// Factorises and prices a basis, unless the state has that already. False if it is of no use as a start.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryBeginAt(Basis start)
    {
        var isLoaded = ReferenceEquals(start, state.Basis) && state.MatrixEdition == matrixEdition;
        if (!isLoaded)
            isLoaded = TryLoad(start);
        if (!isLoaded)
            return false;
        if (state.CostEdition == costEdition)
            return true;
        return TryPrice();
    }

    private int[] AtUpperBounds() => boxed.Length == 0 ? [] : Array.FindAll(boxed, j => Sides[j] < 0);

    private double RestingSide(int j)
    {
        if (lower[j] == upper[j])
            return 0;
        return double.IsFinite(lower[j]) || IsFree(j) ? 1 : -1;
    }

    private bool IsFree(int j) => double.IsInfinity(lower[j]) && double.IsInfinity(upper[j]);

    /// <summary>The value of a variable that is not basic, and 0 for one that is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RestingValue(int j)
    {
        if (Sides[j] < 0)
            return double.IsFinite(upper[j]) ? upper[j] : 0;
        if (Sides[j] > 0)
            return double.IsFinite(lower[j]) ? lower[j] : 0;

        // A fixed variable has no side whether it is basic or not.
        return lower[j] == upper[j] && (lower[j] == 0 || Array.IndexOf(Factor.Basic, j) < 0) ? lower[j] : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryLoad(Basis basis)
    {
        var side = Sides;
        state.Basis = null;
        state.MatrixEdition = matrixEdition;
        state.CostEdition = 0;
        restingSide.CopyTo(side, 0);
        foreach (var j in basis.AtUpper)
            side[j] = lower[j] < upper[j] && double.IsFinite(upper[j]) ? -1 : side[j];
        if (!TryFactorise(basis.Basic))
            return false;
        state.Basis = basis;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactorise(int[] variables)
    {
        var side = Sides;
        if (!factoriser.TryFactorise(variables, Factor))
            return false;
        for (var i = 0; i < m; i++)
        {
            var j = Factor.Basic[i];
            side[j] = 0;
            (BasicLower[i], BasicUpper[i]) = (lower[j], upper[j]);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBasicValues()
    {
        RightSide.CopyTo(BasicValues, 0);
        foreach (var j in displaced)
        {
            var value = RestingValue(j);
            if (value != 0)
                AddColumn(matrix.ByColumn, j, -value, BasicValues);
        }

        Factor.Solve(BasicValues);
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
}
