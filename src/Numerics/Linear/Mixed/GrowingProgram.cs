using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>
/// A linear program whose bounds move and whose rows come and go, as in a branch and cut. Neither spoils the duals of
/// its last basis, so each solve is a few dual pivots from there. Its answers are not checked.
/// </summary>
/// <param name="cost">The cost of each column.</param>
/// <param name="boxed">So many leading columns have two finite bounds, and the others have none.</param>
internal sealed class GrowingProgram(double[] cost, int boxed)
{
    private readonly double[] lower = new double[boxed], upper = new double[boxed];
    private readonly List<Row> rows = [];
    private Basis basis = new([], []);

    // Null while the rows are not those that it was made for.
    private Solver? solver;

    /// <summary>In how many solves running a row's slack has been basic.</summary>
    public int IdleSolves(int row) => rows[row].IdleSolves;

    public void SetBounds(int column, double least, double most) => (lower[column], upper[column]) = (least, most);

    /// <summary>Adds a row, with its slack in the basis.</summary>
    public void AddRow(SparseVector entries, double least, double most)
    {
        rows.Add(new Row(entries, least, most));
        solver = null;
    }

    /// <summary>Removes some rows, all of which were idle in the last solve.</summary>
    public void RemoveRows(bool[] isRemoved)
    {
        var numbers = new int[cost.Length + rows.Count];
        var kept = 0;
        for (var j = 0; j < numbers.Length; j++)
            numbers[j] = j >= cost.Length && isRemoved[j - cost.Length] ? -1 : kept++;
        for (var i = 0; i < isRemoved.Length; i++)
        {
            if (!isRemoved[i])
                rows[numbers[cost.Length + i] - cost.Length] = rows[i];
        }

        rows.RemoveRange(kept - cost.Length, numbers.Length - kept);
        int[] Renumbered(int[] variables) => Array.FindAll(Array.ConvertAll(variables, j => numbers[j]), j => j >= 0);
        basis = new Basis(Renumbered(basis.Basic), Renumbered(basis.AtUpper));
        solver = null;
    }

    /// <summary>The optimum with its duals; or, if there seems to be no feasible point, a ray in their place.</summary>
    public LinearSolution Solve(CancellationToken cancellation)
    {
        var (program, simplex, state) = Prepared();
        var status = simplex.Solve(basis, state, cancellation);
        if (status == LinearStatus.Failed)
        {
            simplex.Forget();
            return SolveNatively(program.ToLinearProgram(), cancellation);
        }

        var point = new double[cost.Length];
        simplex.GetPoint(point);
        if (status == LinearStatus.Optimal)
            Adopt(simplex.Basis);
        return new LinearSolution(status, simplex.Objective, point, simplex.Duals[..rows.Count], null);
    }

    /// <summary>The least cost, +∞ if nothing is feasible, or null. The next solve begins where this one did.</summary>
    public double? Estimate(CancellationToken cancellation)
    {
        var (_, simplex, state) = Prepared();
        var status = simplex.Solve(basis, state, cancellation);
        if (status != LinearStatus.Failed)
            return status == LinearStatus.Optimal ? simplex.Objective : double.PositiveInfinity;
        simplex.Forget();
        return null;
    }

    private LinearSolution SolveNatively(LinearProgram program, CancellationToken cancellation)
    {
        var solution = NativeSolvers.Default.Solve(program, null, cancellation);
        if (solution.Status == LinearStatus.Optimal)
        {
            Adopt(solution.Basis is { } found && found.Basic.Length == rows.Count ? found : Slacks());
            return solution;
        }

        Adopt(Slacks());
        var elastic = NativeSolvers.Default.Solve(program.Elastic(), null, cancellation);
        return elastic is { Status: LinearStatus.Optimal, Objective: > 0 }
            ? elastic with { Status = LinearStatus.Infeasible, Point = elastic.Point[..cost.Length] }
            : LinearSolution.Without(LinearStatus.Failed);
    }

    private Basis Slacks() => new([.. Enumerable.Range(cost.Length, rows.Count)], []);

    private void Adopt(Basis optimal)
    {
        basis = optimal;
        var isIdle = new bool[rows.Count];
        foreach (var j in optimal.Basic)
        {
            if (j >= cost.Length)
                isIdle[j - cost.Length] = true;
        }

        for (var i = 0; i < isIdle.Length; i++)
            rows[i].IdleSolves = isIdle[i] ? rows[i].IdleSolves + 1 : 0;
    }

    private Solver Prepared()
    {
        solver ??= NewSolver();
        for (var j = 0; j < boxed; j++)
            solver.Program.SetBounds(j, lower[j], upper[j]);
        return solver;
    }

    private Solver NewSolver()
    {
        var (m, n) = (rows.Count, cost.Length);
        var least = SlopeArithmetic.Filled(n + m, double.NegativeInfinity);
        var most = SlopeArithmetic.Filled(n + m, double.PositiveInfinity);
        Array.Fill(least, 0, 0, boxed);
        Array.Fill(most, 1, 0, boxed);
        var entries = new SparseVector[m];
        for (var i = 0; i < m; i++)
        {
            entries[i] = rows[i].Entries;
            (least[n + i], most[n + i]) = (rows[i].Side - rows[i].Upper, rows[i].Side - rows[i].Lower);
        }

        var program = new StandardProgram(SparseMatrix.OfRows(entries, n), least, most);
        for (var j = 0; j < n; j++)
            program.SetCost(j, cost[j]);
        for (var i = 0; i < m; i++)
            program.RightSide[i] = rows[i].Side;
        var known = basis.Basic.Length;
        basis = basis with { Basic = [.. basis.Basic, .. Enumerable.Range(n + known, m - known)] };
        var simplex = new DualSimplex(program);
        return new Solver(program, simplex, simplex.NewState());
    }

    private sealed record Solver(StandardProgram Program, DualSimplex Simplex, SimplexState State);

    private sealed record Row(SparseVector Entries, double Lower, double Upper)
    {
        /// <summary>The side from which its slack is counted.</summary>
        public double Side => double.IsFinite(Upper) ? Upper : Lower;

        public int IdleSolves { get; set; }
    }
}
