using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse.Smooth;

/// <summary>
/// Solves a smooth convex second stage by Newton's method, which gives the duals, and so the cuts, to rounding. From
/// afar that may fail, and Core's method then finds it a start. Nothing that Core says is believed unchecked.
/// </summary>
internal sealed class SmoothStageSolver(
    StageForm form,
    SmoothForm smooth,
    StageEntries entries,
    int scenarios,
    bool isProvedConvex,
    Func<int, string> describe) : IStageSolver
{
    /// <summary>
    /// Near a solution Newton's method takes a handful of steps, so this many mean that it is not near.
    /// </summary>
    private const int QuickSteps = 25;

    /// <summary>The share of the cost that is steep, for a doubling of that point. Even −log y falls by more.</summary>
    private const double SteepFall = 1e-3;

    private readonly SmoothProgram program = new(form, smooth, entries);
    private readonly ConvexSolution?[] last = new ConvexSolution?[scenarios];
    private ConvexSolution? latest;
    private int scenario;

    public void Solve(StageBatch batch, double regularisation, CancellationToken cancellation)
    {
        for (var s = 0; s < batch.Count; s++)
        {
            if (batch.Statuses[s] != StageStatus.Pending)
                continue;
            scenario = batch.First + s;
            var isDefined = program.Load(s, regularisation);
            var (status, solution) = isDefined ? SolveLoaded(cancellation) : (StageStatus.Undefined, null);
            if (solution is null)
            {
                batch.Statuses[s] = status;
                continue;
            }

            batch.Record(s, status, solution.Value, solution.Duals, solution.Point);
            if (status != StageStatus.Optimal)
                continue;
            if (!isProvedConvex && last[scenario] is null && Nonconvexity.HasLowerCost(program, solution.Point))
                throw NotConvex();
            last[scenario] = solution;
            latest = solution;
        }
    }

    private (StageStatus, ConvexSolution?) SolveLoaded(CancellationToken cancellation)
    {
        var warm = last[scenario] ?? latest;
        if (warm is not null && NewtonMethod.Solve(Expand, warm, QuickSteps, cancellation) is { } near)
            return (StageStatus.Optimal, near.At);

        var start = warm is not null && IsDefinedAt(warm.Point) ? warm.Point : form.Start;
        if (Nonconvexity.HasConcavePart(program, start))
            throw NotConvex();
        if (Verdicts.OfRows(program.LinearRows(start), cancellation) is (StageStatus.Infeasible, var proof))
            return (StageStatus.Infeasible, new ConvexSolution(proof.Objective, proof.Point, proof.Duals));

        var (status, solution) = SolveFromAfar(start, cancellation);
        if (status != StageStatus.Undefined)
            return (status, solution);

        var least = LeastViolation(start, cancellation);
        if (least.Value > LinearCheck.ToleratedViolation && ProvesInfeasible(least))
            return (StageStatus.Infeasible, least);

        if (FarAlongRay(least.Point, cancellation) is { } far && Diverges(far))
            return (StageStatus.Unbounded, far);

        // On the edge of its domain a stage may have one feasible point, and then no duals. A little room gives it
        // some.
        program.Room = 2 * LinearCheck.ToleratedViolation;
        return SolveFromAfar(least.Point, cancellation);
    }

    private bool IsDefinedAt(double[] y) => Array.TrueForAll(program.At(y), row => double.IsFinite(row.Value));

    private (StageStatus, ConvexSolution?) SolveFromAfar(double[] start, CancellationToken cancellation)
    {
        var (found, isDiverging) = new SmoothOracle(program, start, isElastic: false).Solve(cancellation);
        if (Diverges(found) && (isDiverging || IsOnRay(found)))
            return (StageStatus.Unbounded, found);
        var optimum = NewtonMethod.Solve(Expand, found, NewtonMethod.MostSteps, cancellation);
        return optimum is null ? (StageStatus.Undefined, null) : (StageStatus.Optimal, optimum.At);
    }

    /// <summary>The solution of the elastic form, or the nearest to it that was found, without its t.</summary>
    private ConvexSolution LeastViolation(double[] start, CancellationToken cancellation)
    {
        var (found, _) = new SmoothOracle(program, start, isElastic: true).Solve(cancellation);
        var least = NewtonMethod.Solve(program.ExpandElastic, found, NewtonMethod.MostSteps, cancellation)?.At ?? found;
        return least with { Point = least.Point[..^1] };
    }

    /// <summary>
    /// The tangents of convex rows allow all that the rows do, so a proof against the tangents will do.
    /// </summary>
    private bool ProvesInfeasible(ConvexSolution least)
    {
        var local = program.Expand(least.Point, least.Duals, costWeight: 0);
        return LinearCheck.ProvesInfeasible(local.Tangent, least.Duals, least.Value, least.Point, local.SlopeTerms());
    }

    /// <summary>
    /// A convex cost may fall for ever along no ray at a steady rate, so this is a threshold and not a proof.
    /// </summary>
    private bool Diverges(ConvexSolution found)
    {
        var y = found.Point;
        var local = program.Expand(y, found.Duals);
        var fall = -Dense.Dot(local.Tangent.Cost, y);
        return Dense.Norm(y) >= SmoothOracle.Divergence
            && fall >= SteepFall * (1 + Math.Abs(local.At.Value))
            && LinearCheck.IsFeasible(local.Tangent, y);
    }

    /// <summary>
    /// A point past the threshold, in a falling direction in which nothing curves here; null if there is none.
    /// </summary>
    private ConvexSolution? FarAlongRay(double[] from, CancellationToken cancellation)
    {
        double[] duals = [.. form.Rows.Select((_, i) => -program.Sign(i))];
        var local = program.Expand(from, duals);
        if (!local.IsFinite || Verdicts.RayOf(local.WithoutCurvature(), cancellation) is not { } ray)
            return null;
        double[] far = [.. from];
        Dense.Add(far, 2 * SmoothOracle.Divergence / Dense.Norm(ray), ray);
        return new ConvexSolution(double.NegativeInfinity, far, duals);
    }

    /// <summary>
    /// Whether no bound or tangent of a row stops a far point from going on outwards, at a falling cost.
    /// </summary>
    private bool IsOnRay(ConvexSolution far) =>
        LinearCheck.IsRay(program.Expand(far.Point, far.Duals).Tangent, far.Point);

    private LocalProgram Expand(double[] y, double[] duals)
    {
        var local = program.Expand(y, duals);
        return Nonconvexity.HasNegativeCurvature(local) ? throw NotConvex() : local;
    }

    private InputException NotConvex() =>
        form.Refusal($"the program is not convex in its own variables in {describe(scenario)}");
}
