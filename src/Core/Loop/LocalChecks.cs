using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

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
    private readonly Multipliers weights;
    private readonly ActiveCuts active;
    private readonly double size;

    // The plain cutting-plane model has no multipliers for rows, and its Lagrangian is the merit function.
    private readonly bool hasRows;

    public LocalChecks(ICompositeOracle oracle, Trial trial, CompositeBundleMethod inner, Tolerances tolerances)
    {
        this.oracle = oracle;
        this.trial = trial;
        this.tolerances = tolerances;
        state = inner.State;
        active = inner.Active;
        hasRows = inner.Model.IsThreeLayer;

        // The solve ends infeasible only at the highest penalty, where the multipliers are those of the violation.
        var rows = Shape.RowValues(state.Centre);
        var isFeasible = Shape.LargestViolation(rows) <= tolerances.Feasibility;
        weights = isFeasible || !hasRows ? trial.Multipliers : trial.Multipliers.WithoutObjective();
        if (isFeasible && trial.Model.IsLevel)
            weights = weights.OfObjectiveAlone();
        landscape = new Landscape(oracle, state.Approximation, state.Centre, RiseAsync, weights.Region);
        size = isFeasible ? tolerances.Scale(rows[0]) : trial.Merit.Charge(Shape, rows);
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
        var curvature = new NegativeCurvature(landscape, weights, Stationarity.Units, size, tolerances.Relative);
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

    /// <summary>
    /// The subgradients of h stay fixed, so each cut follows F where it can. The rise of h itself would show a kink
    /// along every axis, also at a point from which a way leads down between the axes.
    /// </summary>
    private async Task<double> RiseAsync(EvaluatedPoint there, CancellationToken cancellation)
    {
        if (!hasRows)
            return MeritAt(there) - MeritAt(state.Centre);

        double rise = 0;
        for (var row = 0; row < weights.Rows.Length; row++)
            rise += weights.Rows[row] * (there.Smooth[row].Value - state.Centre.Smooth[row].Value);

        var cuts = trial.Model.Cuts;
        var termValues = there.Terms.Values(Shape.Terms.Length);
        var displacement = new Probe(state.Centre.Point, there.Point).Displacement();
        var changes = cuts.ConvertAll(cut => IsLinear(cut)
            ? cut.Slope.Dot(displacement)
            : termValues[cut.Term] - trial.Model.TermValues[cut.Term]);
        foreach (var carried in await active.CarryAsync(trial, there.Point, cancellation))
            changes[carried.Position] = carried.Cut.Value - cuts[carried.Position].Level;

        var shares = trial.Model.Normalised(weights.Rows, weights.Cuts);
        for (var k = 0; k < shares.Length; k++)
            rise += shares[k] == 0 ? 0 : shares[k] * changes[k];
        return rise;
    }

    private double MeritAt(EvaluatedPoint at) => trial.Merit.Value(Shape, Shape.RowValues(at));

    private bool IsLinear(BundleCut cut) =>
        cut.Term == BundleCut.Domain || Shape.Terms[cut.Term].Life == CutLife.Global;
}
