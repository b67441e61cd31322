using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// Chooses the prox-parameter t within what Algorithm 2 allows after each kind of step. The interpolation follows Kiwiel,
/// "Proximity control in bundle methods for convex nondifferentiable minimization".
/// </summary>
internal sealed class ProximityControl
{
    public const double Largest = 1e10;
    private const double First = 0.25;

    /// <summary>τ, by which a backtracking step divides t.</summary>
    private const double Shrink = 3;

    /// <summary>How far null steps may lower t at one centre.</summary>
    private const double Depth = 100;

    /// <summary>The most that one step multiplies t by; and the most after a centre at which some step failed.</summary>
    private const double FullGrowth = 10, WaryGrowth = 1.5;

    /// <summary>t, in scaled units.</summary>
    public double Value { get; set; } = First;

    /// <summary>What null steps may lower t to at this centre: the paper's underlined t.</summary>
    public double Floor { get; set; } = First / Depth;

    /// <summary>Whether a step from this centre has proved too long for the linearisation of F.</summary>
    public bool HasBacktracked { get; set; }

    /// <summary>The number of null steps since t last changed or the centre moved.</summary>
    public int NullRun { get; set; }

    /// <summary>t as the last serious step left it.</summary>
    public double Earned { get; set; } = First;

    public void Restart() => MoveCentre(First);

    /// <summary>Begins at a new centre with the given t.</summary>
    public void MoveCentre(double value)
    {
        Earned = Value = Math.Min(value, Largest);
        Floor = Value / Depth;
        HasBacktracked = false;
        NullRun = 0;
    }

    /// <summary>Lengthens the steps after one that achieved a good share of the predicted decrease.</summary>
    public void AfterSerious(double achievedShare)
    {
        // The parabola that falls at the rate v at the centre, and by share·v over the step, is least at 1/(2(1 − share)) steps.
        var growth = achievedShare < 0.5 ? 1 : 1 / (2 * Math.Max(1 - achievedShare, 0.5 / FullGrowth));
        MoveCentre(Value * (NullRun > 0 || HasBacktracked ? Math.Min(growth, WaryGrowth) : growth));
    }

    /// <summary>Shortens the steps when several in a row have ended far above the centre.</summary>
    public void AfterNull(double achievedShare)
    {
        if (++NullRun > 3 && achievedShare < -3)
            (Value, NullRun) = (Math.Max(Value / 2, Floor), 1);
    }

    /// <summary>
    /// A step that constraints or the metric cut short does not feel t. The t that would have given it by itself is ‖d‖²/v, so
    /// that is the one to lower.
    /// </summary>
    public void AfterBacktracking(Trial trial)
    {
        var felt = trial.Step.Dot(trial.Step) * trial.Merit.Scaling.Rows[0] / trial.PredictedDecrease;
        Value = (felt > 0 ? Math.Min(Value, felt) : Value) / Shrink;
        (Floor, HasBacktracked, NullRun) = (Math.Min(Floor, Value), true, 0);
    }

    /// <summary>Raises t, up to <paramref name="limit"/>, to learn whether a small v is only the result of a small t.</summary>
    public bool TryLengthen(double limit)
    {
        if (HasBacktracked || Value >= limit)
            return false;
        Floor = Value = Math.Min(Value * FullGrowth, limit);
        return true;
    }
}
