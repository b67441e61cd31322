using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// The dual active-set method of Goldfarb and Idnani (1983), extended to variables without curvature. The multipliers
/// are feasible for the dual throughout. Each iteration makes a violated row active and releases the rows whose
/// multipliers reach zero on the way, which raises the dual objective, so degenerate and duplicate cuts cannot make it
/// cycle.
/// </summary>
internal sealed class DualActiveSet
{
    /// <summary>A row that is only guessed to be active must have this share outside the span of the others.</summary>
    private const double GuessIndependence = 1e-7;

    /// <summary>The relative error of a short sum of products.</summary>
    private const double Rounding = 4 * Dense.Epsilon;

    /// <summary>A solve takes a few iterations for each variable. Only rounding can take it to so many.</summary>
    private const int IterationsPerVariable = 50;

    /// <summary>The iterations that any program may take besides, since a few variables may have many cuts.</summary>
    private const int SpareIterations = 1000;

    /// <summary>The iterations that a solve takes even from a good guess.</summary>
    private const int LeastIterations = 3;

    /// <summary>The share of the variables and terms for which a guess is wrong, and an iteration is needed.</summary>
    private const double ChangingShare = 0.2;

    /// <summary>The work of an iteration for each key, in scalar multiplications.</summary>
    private const int KeyWork = 40;

    private readonly QuadraticProgram program;
    private readonly ActiveEquations equations;
    private readonly Violations violations;
    private readonly double[] step;
    private readonly CancellationToken cancellation;

    private DualActiveSet(QuadraticProgram program, CancellationToken cancellation)
    {
        this.program = program;
        this.cancellation = cancellation;
        equations = new ActiveEquations(program, cancellation);
        step = new double[program.Cost.Length];
        violations = new Violations(program, equations.Basis, step);
    }

    /// <summary>
    /// Returns null if the rows offer no dual feasible start, which those of a master problem always do.
    /// </summary>
    public static QuadraticSolution? Solve(QuadraticProgram program, CancellationToken cancellation = default)
    {
        var method = new DualActiveSet(program, cancellation);
        if (!FirstKeys.Choose(program, method.equations))
            return null;

        method.Start();
        return method.Iterate();
    }

    /// <summary>
    /// The work that a solve is likely to take, in scalar multiplications. A dense Hessian is factored and inverted.
    /// Each row that becomes active is transformed by the dense factors, and each iteration visits every key as well.
    /// </summary>
    public static double Work(QuadraticProgram program)
    {
        double n = program.Cost.Length, terms = program.EpigraphCost.Length;
        var active = Math.Min(n, program.Rows.Count);
        var iterations = LeastIterations + ChangingShare * (n + Math.Min(terms, program.Rows.Count - terms));
        var inversion = program.Curvature is null ? 0 : n / 3;
        var dense = n * n * (inversion + 2 * active + 3 * iterations) / Elimination.VectorSpeed;
        return dense + (iterations + active) * terms * KeyWork;
    }

    private void Start()
    {
        foreach (var key in equations.Basis.Keys)
            violations.Activate(key.Index);
        Settle(null);

        var rows = program.Rows;
        var (lower, upper) = (program.Lower, program.Upper);
        for (var j = 0; j < lower.Length; j++)
        {
            // A variable that rests on a bound at the centre tends to stay there.
            if (lower[j] == upper[j] || lower[j] == 0 || upper[j] == 0)
                Guess(rows.Count + j, lower[j], upper[j]);
        }

        for (var i = 0; i < rows.Count; i++)
        {
            if (rows[i].Lower == rows[i].Upper)
                Guess(i, rows[i].Lower, rows[i].Upper);
        }

        foreach (var i in program.LikelyActiveRows)
            Guess(i, rows[i].Lower, rows[i].Upper);
        if (equations.Others.Count > 0)
            Settle(null);
    }

    private void Guess(int index, double lower, double upper)
    {
        if (violations.IsActive(index) || (double.IsInfinity(lower) && double.IsInfinity(upper)))
            return;
        var nearerSide = Math.Abs(upper) <= Math.Abs(lower) ? 1 : -1;
        var isAdded = equations.TryAdd(equations.RowOf(index, nearerSide), GuessIndependence);
        if (isAdded)
            violations.Activate(index);
    }

    private QuadraticSolution Iterate()
    {
        var refined = false;
        var limit = SpareIterations + IterationsPerVariable * (step.Length + program.EpigraphCost.Length);
        for (var iteration = 0; iteration < limit; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (index, side) = violations.Next();
            if (side == 0)
            {
                if (refined)
                    return Solution(QuadraticStatus.Solved);
                equations.Refine(step);
                refined = true;
                continue;
            }

            var row = equations.RowOf(index, side);
            var isAdded = equations.AddOrExpress(row, side);
            if (!isAdded)
            {
                // A dependent row can enter only in place of an active one. If none can leave, they contradict it.
                var (leaving, length) = FirstToVanish(double.PositiveInfinity, null, anyKey: true);
                var (gap, noise, scale) = Disagreement(row);
                if (leaving is null && gap > FarkasCertificate.Contradiction * scale)
                    return Certificate(row);
                if (leaving is null || gap <= noise)
                {
                    violations.Tolerate(index);
                    continue;
                }

                Move(length);
                row.Multiplier = side * length;
                violations.Release(leaving.Index);
                equations.Remove(leaving, row);
            }

            violations.Activate(index);
            Settle(row);
            refined = false;
        }

        return Solution(QuadraticStatus.Inaccurate);
    }

    /// <summary>
    /// Moves to the solution of the active equations, releasing each row whose multiplier would change sign.
    /// </summary>
    private void Settle(ActiveRow? entered)
    {
        Descend(entered);
        for (var swaps = 0; swaps <= equations.Basis.Keys.Length; swaps++)
        {
            var isSwapped = equations.ImproveKey();
            if (!isSwapped)
                return;
            Descend(entered);
        }
    }

    private void Descend(ActiveRow? entered)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            equations.AimMultipliers();
            var (leaving, length) = FirstToVanish(1, entered, anyKey: false);
            if (leaving is null)
                break;

            Move(length);
            violations.Release(leaving.Index);
            equations.Remove(leaving);
        }

        equations.Arrive(step);
    }

    // The multiplier of the row that has just entered can only grow, so a fall in it is put down to rounding.
    private (ActiveRow? Row, double Length) FirstToVanish(double limit, ActiveRow? entered, bool anyKey)
    {
        ActiveRow? first = null;
        var keys = equations.Basis.Keys;
        var others = equations.Others;
        for (var k = 0; k < keys.Length + others.Count; k++)
        {
            var row = k < keys.Length ? keys[k] : others[k - keys.Length];
            if (row.Sign * row.Change >= 0 || row == entered)
                continue;
            if (k < keys.Length && !anyKey && !equations.CanRelease(k))
                continue;

            var length = Math.Max(0, -row.Multiplier / row.Change);
            var winsTie = length == limit && first is not null
                && Math.Abs(row.Change) * row.Size > Math.Abs(first.Change) * first.Size;
            if (length < limit || winsTie)
            {
                first = row;
                limit = length;
            }
        }

        return (first, limit);
    }

    private void Move(double length)
    {
        foreach (var row in equations.Basis.Keys)
            row.Multiplier += length * row.Change;
        foreach (var row in equations.Others)
            row.Multiplier += length * row.Change;
    }

    /// <summary>
    /// By how much the active equations force a dependent row to be violated, with that figure's error and scale.
    /// </summary>
    private (double Gap, double Noise, double Scale) Disagreement(ActiveRow dependent)
    {
        double gap = 0, levels = 0, slopes = 0;
        Add(dependent);
        foreach (var row in equations.Basis.Keys)
            Add(row);
        foreach (var row in equations.Others)
            Add(row);
        return (gap, Rounding * levels, levels + slopes);

        void Add(ActiveRow row)
        {
            if (row.Change == 0)
                return;
            gap -= row.Change * row.Level;
            levels += Math.Abs(row.Change * row.Level);
            slopes += Math.Abs(row.Change) * Dense.Norm(row.Slope.Values);
        }
    }

    private QuadraticSolution Certificate(ActiveRow dependent)
    {
        var combination = Blank(QuadraticStatus.Inaccurate);
        foreach (var row in (ActiveRow[])[dependent, .. equations.Basis.Keys, .. equations.Others])
            Record(combination, row, row.Change);
        return FarkasCertificate.Verify(program, combination.RowMultipliers) ?? Solution(QuadraticStatus.Inaccurate);
    }

    private QuadraticSolution Solution(QuadraticStatus status)
    {
        foreach (var row in equations.Others)
        {
            if (row.Index >= program.Rows.Count)
                step[row.Index - program.Rows.Count] = row.Level;
        }

        var solution = Blank(status);
        foreach (var row in equations.Basis.Keys)
            Record(solution, row, row.Multiplier);
        foreach (var row in equations.Others)
            Record(solution, row, row.Multiplier);

        // Rounding is judged against the whole step, which excuses too much if its entries differ widely in size.
        var isFeasible = program.Violation(step) <= QuadraticProgram.Feasibility;
        return isFeasible ? solution : solution with { Status = QuadraticStatus.Inaccurate };
    }

    private QuadraticSolution Blank(QuadraticStatus status)
    {
        for (var j = 0; j < step.Length; j++)
            step[j] = Math.Min(Math.Max(step[j], program.Lower[j]), program.Upper[j]);
        var epigraph = new double[program.EpigraphCost.Length];
        for (var i = 0; i < epigraph.Length; i++)
            epigraph[i] = equations.Basis.ValueOf(i, step);
        return new QuadraticSolution(status, step, epigraph, new double[program.Rows.Count], new double[step.Length]);
    }

    private static void Record(QuadraticSolution solution, ActiveRow row, double multiplier)
    {
        if (row.Sign * multiplier < 0)
            return;
        if (row.Index < solution.RowMultipliers.Length)
            solution.RowMultipliers[row.Index] = multiplier;
        else
            solution.BoundMultipliers[row.Index - solution.RowMultipliers.Length] = multiplier;
    }
}
