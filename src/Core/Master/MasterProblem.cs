using System.Diagnostics;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Native;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Master;

/// <summary>
/// The master problem of section 4.2: the merit function of a <see cref="LocalModel"/> plus a proximal term, over X.
/// </summary>
/// <remarks>
/// With d the step, r_i the change in term i, and s_c the violation of constraint c, it is
/// <code>
/// minimise    ∇f0·d + Σ r_i over the objective's terms + ρ Σ s_c + ½ dᵀ(B + I/t)d
/// subject to  slope·d − r_i ≤ the cut's error at the centre      for each cut of term i
///             c(x̂) + ∇c·d + Σ r_i over its terms ≤ s_c           for each constraint, whose smooth part gives ∇c
///             0 ≤ s_c, or for an equality −c(x̂) − ∇c·d ≤ s_c
///             x̂ + d ∈ X.
/// </code>
/// </remarks>
internal sealed class MasterProblem(LocalModel model, Merit merit, CancellationToken cancellation)
{
    private readonly ModelRows common = new(model, merit.Scaling);

    private ProblemShape Shape => model.Shape;

    /// <summary>
    /// The trial; null if rounding defeated the solvers, as the centre is feasible and a solution exists.
    /// </summary>
    /// <param name="metric">B.</param>
    /// <param name="proximity">t.</param>
    /// <param name="radius">A limit on each entry of the step.</param>
    public Trial? Solve(Metric metric, double proximity, double radius = double.PositiveInfinity)
    {
        var started = Stopwatch.GetTimestamp();
        cancellation.ThrowIfCancellationRequested();
        var solution = QuadraticSolver.Solve(Pose(metric, proximity, radius), cancellation);
        SolverTelemetry.RecordMaster(started);
        return TrialOf(solution);
    }

    /// <summary>
    /// The trial without any proximal term; null if there is none, as the model may have no least value.
    /// </summary>
    public Trial? SolveLinear()
    {
        var program = Pose(new Metric(), double.PositiveInfinity, double.PositiveInfinity);
        return TrialOf(LinearMaster.Solve(program, cancellation));
    }

    private Trial? TrialOf(QuadraticSolution? solution)
    {
        if (solution is null || solution.Status == QuadraticStatus.Infeasible)
            return null;
        if (!double.IsFinite(solution.Step.Largest()) || !double.IsFinite(solution.RowMultipliers.Largest()))
            return null;

        var point = Shape.Region.Advance(model.Centre, merit.Scaling.Variables, solution.Step);
        if (solution.Status != QuadraticStatus.Solved && !Shape.Region.IsAsWellMetAt(point, model.Centre))
            return null;

        var probe = new Probe(model.Centre, point);
        var multipliers = common.Unscale(solution.RowMultipliers, RowMultipliers(solution.RowMultipliers));
        return new Trial(model, merit, probe, solution.Step, model.RowsAt(probe.Displacement()), multipliers);
    }

    private QuadraticProgram Pose(Metric metric, double proximity, double radius)
    {
        var units = merit.Scaling.Variables;
        var (lower, upper) = Shape.Region.StepBounds(model.Centre, units, radius);
        var (rows, likelyActive) = common.Cuts();
        AddConstraints(rows);
        common.AddRegion(rows);

        var cost = new double[units.Length];
        common.SlopeOf(0).AddTo(cost, merit.ObjectiveWeight);
        return new QuadraticProgram
        {
            Diagonal = metric.ProximalDiagonal(units.Length, proximity),
            Curvature = metric.Matrix,
            Cost = cost,
            EpigraphCost = EpigraphCost(),
            Lower = lower,
            Upper = upper,
            Rows = rows,
            LikelyActiveRows = likelyActive,
        };
    }

    private double[] EpigraphCost()
    {
        var cost = SlopeArithmetic.Filled(Shape.Terms.Length + Shape.Rows.Length - 1, merit.Penalty);
        for (var term = 0; term < Shape.Terms.Length; term++)
            cost[term] = Shape.Terms[term].Row == 0 ? merit.ObjectiveWeight : 0;
        return cost;
    }

    /// <summary>Two rows for each constraint.</summary>
    private void AddConstraints(List<QuadraticRow> rows)
    {
        var terms = common.TermsOfRows();
        for (var row = 1; row < Shape.Rows.Length; row++)
        {
            var violation = Shape.Terms.Length + row - 1;
            var room = -model.RowValues[row] / merit.Scaling.Rows[row];
            var slope = common.SlopeOf(row);
            var ones = SlopeArithmetic.Filled(terms[row].Count, 1);
            var excess = new SparseVector([.. terms[row], violation], [.. ones, -1]);
            rows.Add(new QuadraticRow(slope, excess, double.NegativeInfinity, room));
            rows.Add(Shape.Rows[row] == RowKind.Equality
                ? new QuadraticRow(Negated(slope), excess, double.NegativeInfinity, -room)
                : new QuadraticRow(SparseVector.Empty, ModelRows.Below(violation), double.NegativeInfinity, 0));
        }
    }

    private static SparseVector Negated(SparseVector slope) =>
        slope with { Values = Array.ConvertAll(slope.Values, value => -value) };

    private double[] RowMultipliers(double[] scaled)
    {
        var rows = new double[Shape.Rows.Length];
        rows[0] = merit.ObjectiveWeight;
        for (var row = 1; row < rows.Length; row++)
        {
            var first = model.Cuts.Count + (2 * (row - 1));
            var isEquality = Shape.Rows[row] == RowKind.Equality;
            var net = isEquality ? scaled[first] - scaled[first + 1] : Math.Max(scaled[first], 0);
            rows[row] = net * merit.Scaling.Rows[0] / merit.Scaling.Rows[row];
        }

        return rows;
    }
}
