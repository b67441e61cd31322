using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Moves a solve from one outer iteration to the next. A move to another approximation gives null, or the verdict that
/// ends the solve because that approximation is finite nowhere near its start.
/// </summary>
internal sealed class Transitions(
    ICompositeOracle oracle, CompositeBundleMethod inner, SolverOptions options, Setbacks resumed)
{
    /// <summary>Each restart must gain something, and a problem that still needs more is creeping.</summary>
    private const int MostRestarts = 30;

    private readonly Schedule schedule = new(oracle.Shape, options);
    private readonly UnitChoice choice = new(oracle, options);

    public Setbacks Setbacks { get; private set; } = resumed;

    private BundleState State => inner.State;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Whether a restart could help: there has been none yet, or the last one gained something.</summary>
    public bool MayRestart
    {
        get
        {
            if (Setbacks.RowsAtRestart is not { } before)
                return true;
            var now = Shape.RowValues(State.Centre);
            var isLower = now[0] < before[0] - (State.Tolerances(options).Accuracy(before[0]) / 2);
            var wasInfeasible = Shape.LargestViolation(before) > options.FeasibilityTolerance;
            var isCloser = Shape.LargestViolation(now) < Shape.LargestViolation(before) / 2;
            return Setbacks.Restarts < MostRestarts && (wasInfeasible ? isCloser : isLower);
        }
    }

    /// <summary>
    /// Makes the point nearest to a subproblem's start at which its approximation is finite the centre.
    /// </summary>
    public async Task<Verdict?> BeginAsync(Subproblem subproblem, CancellationToken cancellation)
    {
        var search = new StartingPoint(oracle);
        Foothold foothold;
        try
        {
            foothold = await search.FindAsync(subproblem.Start, subproblem.Approximation, cancellation);
        }
        catch (InputException) when (subproblem is { IsLast: false, Approximation.Smoothing: > 0 })
        {
            // Smoothing moves a kink's value, perhaps out of the domain of a function that the actual one stays in.
            return await BeginAsync(schedule.After(subproblem, subproblem.Start, State.Scaling), cancellation);
        }

        if (foothold.Centre is { } centre)
            inner.Begin(subproblem with { Start = centre.Point }, centre);
        return foothold.Failure;
    }

    /// <summary>Goes on to the next approximation of the schedule, from the present centre.</summary>
    public Task<Verdict?> RefineAsync(CancellationToken cancellation)
    {
        if (inner.Model.IsThreeLayer && inner.LastTrial is { } trial)
            State.Penalty.InheritFrom(trial);
        return BeginAsync(schedule.After(State.Subproblem, State.Centre.Point, State.Scaling), cancellation);
    }

    /// <summary>Begins the present approximation again, on every scenario.</summary>
    public Task<Verdict?> TakeWholeSampleAsync(CancellationToken cancellation) =>
        BeginAsync(schedule.WholeSample(State.Subproblem, State.Scaling), cancellation);

    /// <summary>The present approximation, held near its start; null if that has been tried often enough.</summary>
    public Subproblem? Confine()
    {
        var confined = schedule.Confined(State.Subproblem, State.Scaling, Setbacks.Confinements);
        Setbacks = Setbacks with { Confinements = Setbacks.Confinements + 1 };
        return confined;
    }

    /// <summary>
    /// Moves to a point close by that the examination found, unless there have been too many restarts.
    /// </summary>
    public bool TryAdopt(EvaluatedPoint centre)
    {
        if (Setbacks.Restarts >= MostRestarts)
            return false;
        Setbacks = Setbacks with { Restarts = Setbacks.Restarts + 1 };
        inner.Adopt(centre);
        return true;
    }

    /// <summary>The units that suit the centre, and are no smaller than the present ones.</summary>
    public Task<Scaling> LargerUnitsAsync(CancellationToken cancellation) =>
        choice.AtAsync(State.Centre, State.Approximation, State.Scaling.Variables, cancellation);

    /// <summary>
    /// After an answer that the checker refused: begins again from a point, with a fresh ρ and new units.
    /// </summary>
    /// <param name="from">The point. No unit will be smaller than the way to it.</param>
    /// <param name="measured">The checker's units, with 0 where it has none; null if it had nothing to check.</param>
    /// <param name="cancellation">Stops the oracle.</param>
    public async Task RestartAsync(EvaluatedPoint from, double[]? measured, CancellationToken cancellation)
    {
        Setbacks = Setbacks with { Restarts = Setbacks.Restarts + 1, RowsAtRestart = Shape.RowValues(State.Centre) };
        measured ??= (await choice.AtAsync(from, State.Approximation, least: null, cancellation)).Variables;
        var units = new Probe(State.Centre.Point, from.Point).Displacement();
        for (var j = 0; j < units.Length; j++)
        {
            var wanted = Math.Min(measured[j], Shape.Region.ImpliedUpper[j] - Shape.Region.ImpliedLower[j]);
            units[j] = Math.Max(Math.Abs(units[j]), wanted > 0 ? wanted : State.Scaling.Variables[j]);
        }

        State.Penalty.Restart();
        inner.Restart(from, Scaling.Of(units, from, Shape));
        inner.Tighten(schedule.LastTolerance);
    }
}
