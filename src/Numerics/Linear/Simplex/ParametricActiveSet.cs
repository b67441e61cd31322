using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using static CompositeOpt.Numerics.Linear.Simplex.Lanes;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>
/// Re-solves a program whose cost has the convex term <c>½ yᵀHy</c> too, from the active set of a similar one. H may be
/// singular. It pivots on the sparse factors of the optimality conditions, so that its answer is exact to rounding.
/// </summary>
/// <remarks>
/// Each variable and its reduced cost are a pair, of which one is basic. The start gives values v to those, some beyond
/// their bounds. A drift p is chosen for which v + p is within them, so that the start is optimal for a program with
/// other sides and costs. The solution v + t·p is then followed as t falls from 1 to 0, and whatever meets a bound on
/// the way is exchanged for its partner. This is parametric principal pivoting (Cottle, 1972). A caller verifies the
/// result by <see cref="LinearCheck"/>.
/// </remarks>
internal sealed partial class ParametricActiveSet
{
    /// <summary>How far a basic value may pass its bound: a tenth of what the check allows a reduced cost.</summary>
    private const double Tolerance = 1e-10;

    /// <summary>
    /// The values are found anew after each path, and their rounding may call for another, short one.
    /// </summary>
    private const int MostPaths = 4;

    /// <summary>A solve that takes so many pivots is cycling, and is left to a general solver.</summary>
    private const int PivotsPerPair = 10, SparePivots = 100;

    private readonly int n, size;
    private readonly StandardProgram program;
    private readonly OptimalityConditions conditions;
    private readonly Factoriser factoriser;
    private readonly BasisFactor factor;
    private readonly BasisSolver solver;
    private readonly LeavingRows leavingRows;
    private readonly WorkVector column;

    // By pair: 1 if the variable rests at its lower bound or has none, −1 at its upper one, and 0 if it is basic.
    private readonly sbyte[] sides;

    // By row: v and p, the bounds on them, and room for a correction.
    private readonly double[] values, drifts, lower, upper, spare;

    private sbyte[]? activeSet;
    private long factorisedEdition;
    private int pivotsLeft;

    /// <param name="program">All but H.</param>
    /// <param name="hessian">The places of the entries of H, on both sides of its diagonal.</param>
    public ParametricActiveSet(StandardProgram program, SparseMatrix hessian)
    {
        this.program = program;
        n = program.ColumnCount;
        size = n + program.RowCount;
        conditions = new OptimalityConditions(program, hessian);
        factoriser = new Factoriser(conditions.Matrix);
        factor = new BasisFactor(size);
        solver = new BasisSolver(size);
        leavingRows = new LeavingRows(size, Tolerance);
        column = new WorkVector(size);
        sides = new sbyte[size];
        values = Padded(size);
        drifts = Padded(size);
        lower = Padded(size);
        upper = Padded(size);
        spare = Padded(size);
        Point = new double[n];
        Duals = new double[program.RowCount];

        ColdStart = new sbyte[size];
        for (var j = 0; j < n; j++)
            ColdStart[j] = (sbyte)(program.RestingSides[j] < 0 ? -1 : 1);
    }

    /// <summary>The active set in which every y rests at a bound, and no row holds.</summary>
    public sbyte[] ColdStart { get; }

    /// <summary>
    /// The optimal active set, which is the very array that the solve began from if that was optimal.
    /// </summary>
    public sbyte[] ActiveSet => activeSet ??= [.. sides];

    /// <summary>The optimal y; or, if infeasible, one that violates the ray's sum least.</summary>
    public double[] Point { get; }

    /// <summary>The derivative of the least cost by b; or, if infeasible, a ray whose largest entry is ±1.</summary>
    public double[] Duals { get; }

    /// <summary>After an infeasible solve, the violation that the ray proves.</summary>
    public double Violation { get; private set; }

    /// <summary>The pivots of all solves so far.</summary>
    public long Pivots { get; private set; }

    /// <summary>Sets the entry of H at a place of its pattern.</summary>
    public void SetCurvature(int place, double value) => conditions.SetCurvature(place, value);

    public LinearStatus Solve(sbyte[] start, CancellationToken cancellation = default)
    {
        conditions.Refresh();
        var isLoaded = factorisedEdition == conditions.Edition && start.AsSpan().SequenceEqual(sides);
        start.CopyTo(sides, 0);
        activeSet = start;
        if (!isLoaded && !TryFactorise())
            return LinearStatus.Failed;

        pivotsLeft = SparePivots + (PivotsPerPair * size);
        LoadBounds();
        for (var path = 0; path < MostPaths; path++)
        {
            FindValues();
            if (ChooseLeavingRow() < 0)
            {
                WriteSolution();
                return LinearStatus.Optimal;
            }

            var status = FollowPath(cancellation);
            if (status != LinearStatus.Optimal)
            {
                factorisedEdition = 0;
                return status;
            }
        }

        return LinearStatus.Failed;
    }

    private int ChooseLeavingRow() => leavingRows.Choose(values, lower, upper);

    private bool TryFactorise()
    {
        for (var pair = 0; pair < size; pair++)
            factor.Basic[pair] = sides[pair] == 0 ? conditions.Primal(pair) : conditions.Dual(pair);
        var isRegular = factoriser.TryFactorise(factor.Basic, factor);
        factorisedEdition = isRegular ? conditions.Edition : 0;
        return isRegular;
    }

    private void LoadBounds()
    {
        for (var row = 0; row < size; row++)
            LoadBounds(row);
    }

    /// <summary>A reduced cost must push its variable against the bound at which it rests.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadBounds(int row)
    {
        var pair = conditions.PairOf(factor.Basic[row]);
        var (least, most, side) = (program.Lower[pair], program.Upper[pair], sides[pair]);
        if (side != 0)
        {
            var isFixed = least == most;
            most = isFixed || (side > 0 && double.IsFinite(least)) ? double.PositiveInfinity : 0;
            least = isFixed || side < 0 ? double.NegativeInfinity : 0;
        }

        (lower[row], upper[row]) = (least, most);
    }

    /// <summary>
    /// Solves for the basic values, and once more for the rounding of that if the factors were updated.
    /// </summary>
    private void FindValues()
    {
        WriteRightSide(values);
        factor.Solve(values);
        leavingRows.TouchAll();
        Array.Fill(leavingRows.Weights, 1);
        if (factor.IsFresh)
            return;

        WriteRightSide(spare);
        for (var row = 0; row < size; row++)
            conditions.AddColumn(factor.Basic[row], -values[row], spare);
        factor.Solve(spare);
        SubtractMultiple(values, -1, spare);
    }

    private void WriteRightSide(double[] side)
    {
        Array.Copy(program.Cost, side, n);
        program.RightSide.CopyTo(side, n);
        foreach (var pair in program.Displaced)
        {
            if (sides[pair] != 0)
                conditions.AddColumn(conditions.Primal(pair), -program.BoundAt(pair, sides[pair]), side);
        }
    }

    private void WriteSolution()
    {
        Array.Clear(Duals);
        for (var row = 0; row < size; row++)
        {
            var pair = conditions.PairOf(factor.Basic[row]);
            var value = double.MinNative(double.MaxNative(values[row], lower[row]), upper[row]);
            if (pair < n)
                Point[pair] = sides[pair] == 0 ? value : program.BoundAt(pair, sides[pair]);
            else if (sides[pair] != 0)
                Duals[pair - n] = -value;
        }
    }
}
