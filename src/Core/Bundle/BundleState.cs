using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Bundle;

/// <summary>What one iteration of the outer loop asks of the inner one.</summary>
/// <param name="Approximation">The problem to solve.</param>
/// <param name="Tolerance">The relative Tol.</param>
/// <param name="IsLast">Whether its answer can be the final one.</param>
/// <param name="Start">The point that it began from.</param>
internal sealed record Subproblem(Approximation Approximation, double Tolerance, bool IsLast, double[] Start);

/// <summary>
/// What the bundle method carries from one iteration to the next, apart from the metric. Only the method and its
/// collaborators write to it; the loops around it go through <see cref="CompositeBundleMethod"/>.
/// </summary>
internal sealed class BundleState
{
    public required Subproblem Subproblem { get; set; }

    public required Scaling Scaling { get; set; }

    /// <summary>The stability centre x̂, evaluated in the subproblem's approximation.</summary>
    public required EvaluatedPoint Centre { get; set; }

    public PenaltyControl Penalty { get; init; } = new();

    public ProximityControl Proximity { get; init; } = new();

    public CutBundle Bundle { get; init; } = new();

    /// <summary>The best feasible centre so far in the actual problem.</summary>
    public EvaluatedPoint? Incumbent { get; set; }

    /// <summary>The best lower bound that the checker has verified.</summary>
    public double LowerBound { get; set; } = double.NegativeInfinity;

    public IterationCounts Counts { get; set; } = new(1, 0, 0, 0);

    public Approximation Approximation => Subproblem.Approximation;

    /// <summary>The merit function at the present units and ρ.</summary>
    public Merit Merit => new(Scaling, Penalty.Value);

    public Tolerances Tolerances(SolverOptions options) =>
        new(options.Tolerance, Scaling.SmallestScale, options.FeasibilityTolerance);
}
