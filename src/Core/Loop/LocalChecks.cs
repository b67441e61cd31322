using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Hands the last trial to the checks of a local verdict. At a feasible centre they are of the objective, and at any
/// other of the violation.
/// </summary>
internal sealed class LocalChecks
{
    private readonly ICompositeOracle oracle;
    private readonly Trial trial;
    private readonly BundleState state;
    private readonly Tolerances tolerances;
    private readonly Landscape landscape;

    // The plain cutting-plane model has no multipliers for rows, and its Lagrangian is the merit function.
    private readonly bool hasRows;

    public LocalChecks(ICompositeOracle oracle, Trial trial, CompositeBundleMethod inner, Tolerances tolerances)
    {
        this.oracle = oracle;
        this.trial = trial;
        this.tolerances = tolerances;
        state = inner.State;
        hasRows = inner.Model.IsThreeLayer;

        // The solve ends infeasible only at the highest penalty, where the multipliers are those of the violation.
        var rows = Shape.RowValues(state.Centre);
        var isFeasible = Shape.LargestViolation(rows) <= tolerances.Feasibility;
        var weights = isFeasible || !hasRows ? trial.Multipliers : trial.Multipliers.WithoutObjective();
        double Weigh(double[] values) => hasRows ? weights.Rows.Dot(values) : trial.Merit.Value(Shape, values);
        landscape = new Landscape(oracle, state.Approximation, state.Centre, Weigh, weights.Region);
        var size = isFeasible ? tolerances.Scale(rows[0]) : trial.Merit.Charge(Shape, rows);
        Stationarity = new Stationarity(new Evidence(trial.Model, weights), landscape, size, tolerances.Residual);
    }

    public Stationarity Stationarity { get; }

    private ProblemShape Shape => oracle.Shape;

    /// <summary>
    /// Once the residual has passed: a point down a direction of negative curvature, if one is found.
    /// </summary>
    public async Task<EvaluatedPoint?> FindDownhillCurveAsync(CancellationToken cancellation)
    {
        if (Shape is not { IsConvex: false, Terms: [] } || !hasRows)
            return null;
        var curvature = new NegativeCurvature(landscape, trial.Multipliers, Stationarity.Units, tolerances);
        return await curvature.FindLowerPointAsync(cancellation);
    }

    /// <summary>
    /// Whether the centre is feasible without smoothing, and smoothing moves the Lagrangian but little.
    /// </summary>
    public async Task<bool> AgreesWithActualAsync(CancellationToken cancellation)
    {
        if (state.Approximation.Smoothing == 0)
            return true;

        var smoothed = Shape.RowValues(state.Centre);
        var at = await oracle.EvaluateAsync(state.Centre.Point, Approximation.Actual(Shape), cancellation);
        var actual = Shape.RowValues(at);
        var errors = trial.Multipliers.Rows.Select((weight, row) => Math.Abs(weight * (actual[row] - smoothed[row])));
        return errors.Sum() <= tolerances.Accuracy(actual[0]) && Checker.IsFeasible(Shape, at, tolerances);
    }
}
