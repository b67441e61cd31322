using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// All that a solve carries from one iteration to the next. It is plain data, and a <see cref="Checkpoint"/> stores it by these
/// names, so they are part of that format.
/// </summary>
internal sealed class SolverState
{
    public required Stage Stage { get; set; }

    public required Scaling Scaling { get; set; }

    /// <summary>The stability centre x̂, evaluated in the stage's approximation.</summary>
    public required EvaluatedPoint Centre { get; set; }

    /// <summary>ρ, for constraints and an objective that are scaled to about 1.</summary>
    public required double Penalty { get; set; }

    public ProximityControl Proximity { get; init; } = new();

    public Metric Metric { get; set; } = new();

    public CutBundle Bundle { get; init; } = new();

    /// <summary>How far Algorithm 3 has come in this stage, if it is running.</summary>
    public DcProgress? Dc { get; set; }

    /// <summary>How many stages have been confined by a box or a regulariser.</summary>
    public int Confinements { get; set; }

    /// <summary>The best feasible centre so far in the actual problem.</summary>
    public EvaluatedPoint? Incumbent { get; set; }

    /// <summary>The best lower bound proved so far.</summary>
    public double LowerBound { get; set; } = double.NegativeInfinity;

    public IterationCounts Counts { get; set; } = new(1, 0, 0, 0);

    /// <summary>How often the outer loop has begun again with new units.</summary>
    public int Restarts { get; set; }

    public int Evaluations { get; set; }

    public int InnerIterations() => Counts.Inner();

    /// <summary>The merit function at the present units and ρ.</summary>
    public Merit Merit() => new(Scaling, Penalty);
}

/// <summary>One iteration of the outer loop.</summary>
/// <param name="Approximation">The problem that it solves.</param>
/// <param name="Tolerance">The relative Tol of its inner loop.</param>
/// <param name="IsLast">Whether its answer can be the final one.</param>
/// <param name="Start">The point that it began from.</param>
internal sealed record Stage(Approximation Approximation, double Tolerance, bool IsLast, double[] Start);
