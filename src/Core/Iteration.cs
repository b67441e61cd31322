namespace CompositeOpt;

/// <summary>What an inner iteration did with its trial point.</summary>
public enum StepKind
{
    /// <summary>The objective fell enough, and the trial point became the centre.</summary>
    Serious,

    /// <summary>The model of h was too low at the trial point, and gained a cut there.</summary>
    Null,

    /// <summary>The linearisation of F was too poor at the trial point, and the next step is shorter.</summary>
    Backtracking,
}

/// <summary>
/// The record of one inner iteration. Values belong to the centre after the step, in the current approximation.
/// </summary>
public sealed record Iteration
{
    /// <summary>The iteration's number, counted from 1 over the whole solve.</summary>
    public required int Number { get; init; }

    /// <summary>The outer iteration that it belongs to (ν), from 1.</summary>
    public required int Outer { get; init; }

    /// <summary>The kind of step.</summary>
    public required StepKind Step { get; init; }

    /// <summary>The objective, without penalties.</summary>
    public required double Objective { get; init; }

    /// <summary>The largest constraint violation.</summary>
    public required double Violation { get; init; }

    /// <summary>The decrease that the master problem predicted (v), in the objective's units.</summary>
    public required double PredictedDecrease { get; init; }

    /// <summary>The prox-parameter (t) of the master problem.</summary>
    public required double Proximity { get; init; }

    /// <summary>The penalty on violated constraints (ρ).</summary>
    public required double Penalty { get; init; }

    /// <summary>The smoothing (η), relative to the size of the function that it acts on.</summary>
    public required double Smoothing { get; init; }

    /// <summary>The number of scenarios in the approximation.</summary>
    public required long Scenarios { get; init; }

    /// <summary>The time since the solve began.</summary>
    public required double Seconds { get; init; }

    /// <summary>
    /// With integers, the nodes solved so far; else null. <see cref="Objective"/> is then that of the best feasible
    /// decision, or NaN before there is one, and a step is serious if it found a better one.
    /// </summary>
    public long? Nodes { get; init; }

    /// <summary>With integers, the bound on the optimum so far; null if there is none.</summary>
    public double? Bound { get; init; }

    /// <summary>The distance from the objective to <see cref="Bound"/>, relative to the objective's size.</summary>
    public double? RelativeGap => Gaps.Between(Objective, Bound);
}

internal static class Gaps
{
    /// <summary>An objective nearer to 0 counts as this, as it does for the tolerance.</summary>
    private const double SmallestObjective = 1e-3;

    /// <summary>The relative gap; null unless both ends are finite.</summary>
    public static double? Between(double objective, double? bound) =>
        bound is { } known && double.IsFinite(objective - known)
            ? Math.Abs(objective - known) / Math.Max(Math.Abs(objective), SmallestObjective)
            : null;
}

/// <summary>How many iterations of each kind a solve took.</summary>
/// <param name="Outer">Outer iterations.</param>
/// <param name="Serious">Serious steps.</param>
/// <param name="Null">Null steps.</param>
/// <param name="Backtracking">Backtracking steps.</param>
public sealed record IterationCounts(int Outer, int Serious, int Null, int Backtracking)
{
    internal int Inner() => Serious + Null + Backtracking;

    internal IterationCounts Plus(IterationCounts other) =>
        new(Outer + other.Outer, Serious + other.Serious, Null + other.Null, Backtracking + other.Backtracking);

    internal IterationCounts After(StepKind step) => step switch
    {
        StepKind.Serious => this with { Serious = Serious + 1 },
        StepKind.Null => this with { Null = Null + 1 },
        _ => this with { Backtracking = Backtracking + 1 },
    };
}
