using System.Diagnostics;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The master problem of section 4.2: the merit function of a <see cref="LocalModel"/> plus a proximal term, over X.
/// </summary>
/// <remarks>
/// It is posed in scaled units and relative to the centre, so that its data vanish as the method converges and small decreases
/// are not lost in rounding. With d the step, r_i the change in term i, and s_c the violation of constraint c, it is
/// <code>
/// minimise    ∇f0·d + Σ r_i over the objective's terms + ρ Σ s_c + ½ dᵀ(B + I/t)d
/// subject to  slope·d − r_i ≤ the cut's error at the centre      for each cut of term i
///             c(x̂) + ∇c·d + Σ r_i over its terms ≤ s_c           for each constraint, where ∇c is of its smooth part
///             0 ≤ s_c, or for an equality −c(x̂) − ∇c·d ≤ s_c
///             x̂ + d ∈ X.
/// </code>
/// </remarks>
internal static class MasterProblem
{
    public static Trial Solve(
        LocalModel model, Merit merit, Metric metric, double proximity, double radius = double.PositiveInfinity)
    {
        var started = Stopwatch.GetTimestamp();
        var (region, units) = (model.Shape.Region, merit.Scaling.Variables);
        var program = Pose(model, merit, metric, proximity, radius);
        var solution = QuadraticSolver.Solve(program);

        // The centre is feasible, so anything but a solution is rounding. Standing still is then safe: the stopping test also
        // looks at the multipliers, and does not take a step of 0 on trust.
        var usable = solution.Status != QuadraticStatus.Infeasible && double.IsFinite(solution.Step.Largest());
        var step = usable ? solution.Step : new double[units.Length];
        var probe = new Probe(model.Centre, region.Advance(model.Centre, units, step));
        var multipliers = Unscale(model, merit, usable ? solution.RowMultipliers : new double[program.Rows.Count]);
        SolverTelemetry.RecordMaster(started);
        return new Trial(model, merit, probe, step, model.RowsAt(probe.Displacement()), multipliers);
    }

    /// <summary>
    /// A trial with the multipliers of its master problem without the proximal term; null if that has no solution.
    /// </summary>
    public static Trial? SolveLinear(Trial trial, Func<QuadraticProgram, QuadraticSolution?> solver) =>
        solver(Pose(trial.Model, trial.Merit, new Metric(), double.PositiveInfinity, double.PositiveInfinity)) is { } solution
            ? trial with { Multipliers = Unscale(trial.Model, trial.Merit, solution.RowMultipliers) }
            : null;

    private static QuadraticProgram Pose(LocalModel model, Merit merit, Metric metric, double proximity, double radius)
    {
        var units = merit.Scaling.Variables;
        var (lower, upper) = model.Shape.Region.StepBounds(model.Centre, units, radius);
        var (rows, likelyActive) = Rows(model, merit);
        var cost = new double[units.Length];
        model.Smooth[0].Gradient.Scaled(units, merit.ObjectiveWeight / merit.Scaling.Rows[0]).AddTo(cost, 1);
        return new QuadraticProgram
        {
            Diagonal = SlopeArithmetic.Filled(units.Length, (1 / proximity) + metric.Multiple),
            Curvature = metric.Matrix,
            Cost = cost,
            EpigraphCost = EpigraphCost(model.Shape, merit),
            Lower = lower,
            Upper = upper,
            Rows = rows,
            LikelyActiveRows = likelyActive,
        };
    }

    private static double[] EpigraphCost(ProblemShape shape, Merit merit)
    {
        var cost = SlopeArithmetic.Filled(shape.Terms.Length + shape.Rows.Length - 1, merit.Penalty);
        for (var term = 0; term < shape.Terms.Length; term++)
            cost[term] = shape.Terms[term].Row == 0 ? merit.ObjectiveWeight : 0;
        return cost;
    }

    /// <summary>The cuts, then two rows for each constraint, then the rows of X.</summary>
    private static (List<QuadraticRow> Rows, List<int> LikelyActive) Rows(LocalModel model, Merit merit)
    {
        var (shape, units) = (model.Shape, merit.Scaling.Variables);
        List<QuadraticRow> rows = [];
        List<int> likelyActive = [];
        var minusOne = new[] { -1.0 };
        foreach (var cut in model.Cuts)
        {
            if (cut.Idle == 0)
                likelyActive.Add(rows.Count);
            var unit = CutUnit(model, merit, cut);
            var (epigraph, error) = cut.Term == BundleCut.Domain
                ? (SparseVector.Empty, -cut.Level)
                : (new SparseVector([cut.Term], minusOne), model.TermValues[cut.Term] - cut.Level);
            rows.Add(new QuadraticRow(
                cut.Slope.Scaled(units, 1 / unit), epigraph, double.NegativeInfinity, Math.Max(error, 0) / unit));
        }

        var termsOfRow = Array.ConvertAll(model.Smooth, _ => new List<int>());
        for (var term = 0; term < shape.Terms.Length; term++)
            termsOfRow[shape.Terms[term].Row].Add(term);
        for (var row = 1; row < shape.Rows.Length; row++)
        {
            var (violation, room) = (shape.Terms.Length + row - 1, -model.RowValues[row] / merit.Scaling.Rows[row]);
            var slope = model.Smooth[row].Gradient.Scaled(units, 1 / merit.Scaling.Rows[row]);
            var excess = new SparseVector(
                [.. termsOfRow[row], violation], [.. SlopeArithmetic.Filled(termsOfRow[row].Count, 1), -1]);
            rows.Add(new QuadraticRow(slope, excess, double.NegativeInfinity, room));
            rows.Add(shape.Rows[row] == RowKind.Equality
                ? new QuadraticRow(slope.Negated(), excess, double.NegativeInfinity, -room)
                : new QuadraticRow(SparseVector.Empty, new SparseVector([violation], minusOne), double.NegativeInfinity, 0));
        }

        foreach (var row in shape.Region.Rows)
            rows.Add(Polyhedron.OnStep(row, model.Centre, units));
        return (rows, likelyActive);
    }

    private static SparseVector Negated(this SparseVector slope) =>
        new(slope.Indices, Array.ConvertAll(slope.Values, value => -value));

    private static double CutUnit(LocalModel model, Merit merit, BundleCut cut) =>
        cut.Term == BundleCut.Domain
            ? Polyhedron.UnitOf(cut.Slope, merit.Scaling.Variables)
            : merit.Scaling.Rows[model.Shape.Terms[cut.Term].Row];

    private static Multipliers Unscale(LocalModel model, Merit merit, double[] scaled)
    {
        var (shape, objectiveUnit, next) = (model.Shape, merit.Scaling.Rows[0], 0);
        var cuts = new double[model.Cuts.Count];
        for (; next < cuts.Length; next++)
            cuts[next] = Math.Max(scaled[next], 0) * objectiveUnit / CutUnit(model, merit, model.Cuts[next]);

        var rows = new double[shape.Rows.Length];
        rows[0] = merit.ObjectiveWeight;
        for (var row = 1; row < rows.Length; row++, next += 2)
        {
            var net = shape.Rows[row] == RowKind.Equality ? scaled[next] - scaled[next + 1] : Math.Max(scaled[next], 0);
            rows[row] = net * objectiveUnit / merit.Scaling.Rows[row];
        }

        var region = new double[shape.Region.Rows.Count];
        for (var row = 0; row < region.Length; row++)
        {
            var unit = Polyhedron.UnitOf(shape.Region.Rows[row].Slope, merit.Scaling.Variables);
            region[row] = scaled[next++] * objectiveUnit / unit;
        }

        Normalise(model, rows, cuts);
        return new Multipliers(rows, cuts, region);
    }

    /// <summary>
    /// Makes each term's multipliers sum to that of its row exactly, on which every bound drawn from them rests.
    /// </summary>
    private static void Normalise(LocalModel model, double[] rows, double[] cuts)
    {
        var sums = new double[model.TermValues.Length];
        for (var k = 0; k < cuts.Length; k++)
        {
            if (model.Cuts[k].Term != BundleCut.Domain)
                sums[model.Cuts[k].Term] += cuts[k];
        }

        for (var k = 0; k < cuts.Length; k++)
        {
            var term = model.Cuts[k].Term;
            if (term == BundleCut.Domain)
                continue;
            if (sums[term] == 0 && model.Cuts[k].IsCentres)
                cuts[k] = sums[term] = 1;
            cuts[k] *= cuts[k] > 0 ? rows[model.Shape.Terms[term].Row] / sums[term] : 0;
        }
    }
}
