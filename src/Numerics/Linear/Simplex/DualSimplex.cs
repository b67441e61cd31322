using System.Runtime.CompilerServices;
using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// Re-solves a program from a basis that was optimal for other sides and bounds. Such a basis is still dual feasible,
/// so a few dual pivots finish it, with none of a general solver's set-up.
/// </summary>
/// <remarks>
/// The dual pivots work on reduced costs that are shifted until they are feasible, and perturbed against stalling.
/// Their answer is priced with the true costs, and primal pivots remove what those leave to gain. A caller verifies the
/// result by <see cref="LinearCheck"/>. Whatever is hard ends as <see cref="LinearStatus.Failed"/>, and is left to a
/// general solver.
/// </remarks>
internal sealed partial class DualSimplex
{
    /// <summary>How far a basic variable may pass its bound.</summary>
    public const double PrimalTolerance = 1e-9;

    /// <summary>
    /// Each kind of pivot may leave the other a rounding to mend. If that goes on for longer, the program is too
    /// ill-conditioned for these tolerances.
    /// </summary>
    private const int MostRounds = 8;

    /// <summary>A solve that takes so many pivots is stalling, and is left to a general solver.</summary>
    private const int PivotsPerRow = 5, SparePivots = 100;

    /// <summary>The solves with the basis are about a third of a pivot, beside its pricing and its factors.</summary>
    private const int WorkPerSolveStep = 3;

    private readonly int m, n;
    private readonly StandardProgram program;
    private readonly Factoriser factoriser;
    private readonly BasisSolver solver;
    private readonly LeavingRows leavingRows;
    private readonly DualRatioTest ratioTest;

    // B⁻¹ times the entering column, the leaving row of B⁻¹, and the same row of B⁻¹[W I].
    private readonly WorkVector column, inverseRow, pivotRow;

    private SimplexState state;
    private long pivotsLeft;
    private double[]? weightsByVariable;

    public DualSimplex(StandardProgram program)
    {
        this.program = program;
        (m, n) = (program.RowCount, program.ColumnCount);
        factoriser = new Factoriser(program.Matrix);
        solver = new BasisSolver(m);
        leavingRows = new LeavingRows(m, PrimalTolerance);
        ratioTest = new DualRatioTest(program);
        column = new WorkVector(m);
        inverseRow = new WorkVector(m);
        pivotRow = new WorkVector(n + m);
        BasicValues = Padded(m);
        noise = Noise(n + m);
        state = NewState();
    }

    public double[] RightSide => program.RightSide;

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

    /// <summary>The last basis, which is the very object that the solve began from if no pivot was needed.</summary>
    public Basis Basis => state.Basis ??= new Basis([.. Factor.Basic], AtUpperBounds());

    /// <summary>
    /// Whether the last solve worked out its duals, and did not find them in its state from an earlier one.
    /// </summary>
    public bool HasNewDuals { get; private set; }

    /// <summary>The pivots of all solves so far.</summary>
    public long Pivots { get; private set; }

    /// <summary>About how many multiplications they have taken.</summary>
    public long Work => WorkPerSolveStep * solver.Work;

    private double[] Sides => state.Sides;

    private bool IsDualFeasible => state.CostEdition == program.CostEdition;

    public SimplexState NewState() => new(m, n + m);

    /// <summary>Makes the next solve in the present state begin afresh, since its last answer proved wrong.</summary>
    public void Forget() => state.MatrixEdition = 0;

    /// <summary>Writes the optimal y; after an infeasible solve, one that violates the ray's sum least.</summary>
    public void GetPoint(Span<double> point)
    {
        point.Clear();
        foreach (var j in program.Displaced)
        {
            if (j < n)
                point[j] = RestingValue(j);
        }

        var basic = Factor.Basic;
        for (var i = 0; i < basic.Length; i++)
        {
            if (basic[i] < n)
                point[basic[i]] = BasicValues[i];
        }
    }

    /// <summary>Solves from a basis, working in the given state, which the properties then describe.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LinearStatus Solve(Basis start, SimplexState workspace, CancellationToken cancellation = default)
    {
        state = workspace;
        HasNewDuals = false;
        pivotsLeft = SparePivots + (PivotsPerRow * m) + n;
        if (!TryBeginAt(start))
            return LinearStatus.Failed;

        FindBasicValues();
        Array.Fill(leavingRows.Weights, 1);
        for (var round = 0; round < MostRounds; round++)
        {
            if (ChooseLeavingRow() is >= 0 and var row)
            {
                var status = PivotUntilFeasible(row, cancellation);
                if (status != LinearStatus.Optimal)
                    return status;
            }
            else if (IsDualFeasible)
            {
                Objective = CostOfPoint();
                return double.IsFinite(Objective) ? LinearStatus.Optimal : LinearStatus.Failed;
            }
            else if (!TryPivotUntilOptimal(cancellation))
            {
                return LinearStatus.Failed;
            }

            if (!TryPrice())
                return LinearStatus.Failed;
        }

        return LinearStatus.Failed;
    }

    /// <summary>
    /// Factorises and prices a basis, unless the state has that already. False if it is of no use as a start.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryBeginAt(Basis start)
    {
        var isLoaded = ReferenceEquals(start, state.Basis) && state.MatrixEdition == program.MatrixEdition;
        if (!isLoaded)
            isLoaded = TryLoad(start);
        if (!isLoaded)
            return false;
        if (state.BoundEdition != program.BoundEdition)
            LoadBounds();
        return IsDualFeasible || TryPrice(mayFlip: true);
    }

    private int[] AtUpperBounds()
    {
        var (sides, found) = (Sides, pivotRow.Places);
        var count = 0;
        pivotRow.Untrack();
        foreach (var j in program.Boxed)
        {
            found[count] = j;
            count += sides[j] < 0 ? 1 : 0;
        }

        return found[..count];
    }

    /// <summary>The value of a variable that is not basic, and 0 for one that is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RestingValue(int j) => state.IsBasic[j] ? 0 : program.BoundAt(j, Sides[j]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryLoad(Basis basis)
    {
        state.Basis = null;
        state.MatrixEdition = program.MatrixEdition;
        state.CostEdition = 0;
        var (sides, isBasic) = (Sides, state.IsBasic);
        program.RestingSides.CopyTo(sides, 0);
        Array.Clear(isBasic);
        foreach (var j in basis.AtUpper)
            sides[j] = program.IsBoxed(j) ? -1 : sides[j];
        foreach (var j in basis.Basic)
        {
            sides[j] = 0;
            isBasic[j] = true;
        }

        if (!factoriser.TryFactorise(basis.Basic, Factor))
            return false;
        LoadBounds();
        state.Basis = basis;
        return true;
    }

    /// <summary>
    /// Makes the factors anew, and from them the basic values, which is rid of the updates' rounding.
    /// </summary>
    private bool TryRefactorise()
    {
        // The variables come to other rows, and each takes its weight along.
        var (basic, weights) = (Factor.Basic, leavingRows.Weights);
        weightsByVariable ??= new double[n + m];
        for (var i = 0; i < basic.Length; i++)
            weightsByVariable[basic[i]] = weights[i];
        if (!factoriser.TryFactorise(basic, Factor))
            return false;
        for (var i = 0; i < basic.Length; i++)
            weights[i] = weightsByVariable[basic[i]];
        LoadBounds();
        FindBasicValues();
        return true;
    }

    private void LoadBounds()
    {
        var (basic, lower, upper) = (Factor.Basic, program.Lower, program.Upper);
        var (basicLower, basicUpper) = (BasicLower, BasicUpper);
        for (var i = 0; i < basic.Length; i++)
            (basicLower[i], basicUpper[i]) = (lower[basic[i]], upper[basic[i]]);
        state.BoundEdition = program.BoundEdition;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBasicValues()
    {
        RightSide.CopyTo(BasicValues, 0);
        foreach (var j in program.Displaced)
        {
            var value = RestingValue(j);
            if (value == 0)
                continue;
            if (j < n)
                AddColumn(program.Matrix.ByColumn, j, -value, BasicValues);
            else
                BasicValues[j - n] -= value;
        }

        Factor.Solve(BasicValues);
        leavingRows.TouchAll();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CostOfPoint()
    {
        var (cost, basic, values) = (program.Cost, Factor.Basic, BasicValues);
        double sum = 0;
        for (var i = 0; i < basic.Length; i++)
            sum += cost[basic[i]] * values[i];
        foreach (var j in program.Displaced)
        {
            if (cost[j] != 0)
                sum += cost[j] * RestingValue(j);
        }

        return sum;
    }
}
