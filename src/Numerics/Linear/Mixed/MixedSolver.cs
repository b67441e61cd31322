using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>Solves mixed-integer programs by HiGHS, and checks what can be checked of its answers.</summary>
internal static class MixedSolver
{
    /// <summary>HiGHS's own tolerance, at which it is fastest and best tried.</summary>
    public const double UsualTolerance = 1e-6;

    /// <summary>The tolerance of a second search, when the first one's answer leaned on its own.</summary>
    public const double StrictTolerance = 1e-9;

    /// <summary>
    /// What polishing may add to a cost, relative to its terms, before the point is taken to have leaned on the
    /// tolerance.
    /// </summary>
    private const double PolishingLoss = 1e-7;

    /// <summary>The nodes of a search that doubts presolve. It might never end where presolve saw a parity.</summary>
    private const int ConfirmingNodes = 1000;

    /// <summary>The optimum, as accurate as that of a linear program; or that there is no feasible point.</summary>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public static MixedSolution Solve(MixedProgram program, double[]? start, CancellationToken cancellation)
    {
        foreach (var tolerance in (double[])[UsualTolerance, StrictTolerance])
        {
            var settings = new SearchSettings(LinearCheck.Accuracy, 0, tolerance) { Start = start };
            var found = Search(program, settings, cancellation);
            cancellation.ThrowIfCancellationRequested();
            if (found.Status == LinearStatus.Infeasible && start is null)
                return found;
            if (found is not { Status: LinearStatus.Optimal, Point: { } rough })
                continue;
            if (Polish(program, rough, cancellation) is not { } point)
                continue;
            var cost = program.Relaxation.Cost;
            var objective = Dense.Dot(cost, point) + program.Offset;
            var terms = cost.Zip(point, (c, y) => Math.Abs(c * y)).Sum();
            if (objective - found.Objective <= PolishingLoss * terms || tolerance == StrictTolerance)
                return found with { Objective = objective, Point = point };
        }

        return MixedSolution.None;
    }

    /// <summary>One search, in the <see cref="MixedUnits"/> of the program if it needs any.</summary>
    public static MixedSolution Search(MixedProgram program, SearchSettings settings, CancellationToken cancellation)
    {
        if (MixedUnits.Of(program) is not { } units)
            return Run(program, settings, cancellation);

        // A listener knows a new point by its reference, so each is converted once.
        double[]? heard = null, written = null;
        MixedSolution AsWritten(MixedSolution state)
        {
            if (state.Point != heard)
                written = state.Point is null ? null : units.AsWritten(state.Point);
            heard = state.Point;
            var objective = state.Objective * units.Cost;
            return state with { Objective = objective, Point = written, Bound = state.Bound * units.Cost };
        }

        var relaxation = units.Restate(program.Relaxation);
        var restated = new MixedProgram(relaxation, program.Integers, program.Offset / units.Cost);
        var inUnits = settings with
        {
            AbsoluteGap = settings.AbsoluteGap / units.Cost,
            Start = settings.Start?.Zip(units.Variables, (value, unit) => value / unit).ToArray(),
            OnProgress = settings.OnProgress is not { } tell ? null : state => tell(AsWritten(state)),
        };
        return AsWritten(Run(restated, inUnits, cancellation));
    }

    /// <summary>
    /// The best point with the same whole numbers as a solver's, which meets the rows to rounding and not only to that
    /// solver's tolerance; null if there is none.
    /// </summary>
    public static double[]? Polish(MixedProgram program, double[] rough, CancellationToken cancellation)
    {
        var point = program.Rounded(rough);
        if (program.Integers.Length < point.Length)
        {
            var units = MixedUnits.Of(program);
            var left = program.FixedAt(point);
            var rest = new HighsSolver { Presolves = true }.Solve(units?.Restate(left) ?? left, null, cancellation);
            if (rest.Status != LinearStatus.Optimal)
                return null;
            point = program.Rounded(units?.AsWritten(rest.Point) ?? rest.Point);
        }

        return LinearCheck.IsFeasible(program.Relaxation, point) ? point : null;
    }

    /// <summary>
    /// Nothing can check that no whole point exists, and presolve has most of the ways to say so wrongly, so a short
    /// search without it then looks for one.
    /// </summary>
    private static MixedSolution Run(MixedProgram program, SearchSettings settings, CancellationToken cancellation)
    {
        var found = new HighsSolver { Presolves = true }.Search(program, settings, cancellation);
        if (found.Status != LinearStatus.Infeasible)
            return found;
        var again = new HighsSolver().Search(program, settings with { NodeLimit = ConfirmingNodes }, cancellation);
        return again.Point is null ? found : new HighsSolver().Search(program, settings, cancellation);
    }
}
