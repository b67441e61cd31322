using CompositeOpt.Core.Master;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The one owner of the prox-parameter t, which it chooses within what Algorithm 2 allows after each kind of step. The
/// interpolation follows Kiwiel, "Proximity control in bundle methods for convex nondifferentiable minimization".
/// </summary>
internal sealed class ProximityControl
{
    /// <summary>In scaled units, the t at which the proximal term is lost beside a tolerance of 1e-10.</summary>
    public const double Largest = 1e10;

    /// <summary>A first step changes the objective by about a quarter of its unit.</summary>
    private const double First = 0.25;

    /// <summary>τ, by which a backtracking step divides t.</summary>
    private const double Shrink = 3;

    /// <summary>How far null steps may lower t at one centre.</summary>
    private const double Depth = 100;

    /// <summary>The most that one step multiplies t by; and the most after a centre at which a step failed.</summary>
    private const double FullGrowth = 10, WaryGrowth = 1.5;

    /// <summary>Null steps halve t after so many in a row, the last of which rose by so many times v.</summary>
    private const int Patience = 3;

    /// <summary>The least t with which a step of Algorithm 3 begins, whatever the last one needed.</summary>
    private const double LeastAfterAnchoring = 1e-3;

    public ProximityControl()
        : this(First, First / Depth, hasBacktracked: false, nullRun: 0, First)
    {
    }

    public ProximityControl(double value, double floor, bool hasBacktracked, int nullRun, double earned)
    {
        Value = value;
        Floor = floor;
        HasBacktracked = hasBacktracked;
        NullRun = nullRun;
        Earned = earned;
    }

    /// <summary>t, in scaled units.</summary>
    public double Value { get; private set; }

    /// <summary>What null steps may lower t to at this centre: the paper's underlined t.</summary>
    public double Floor { get; private set; }

    /// <summary>Whether a step from this centre has proved too long for the linearisation of F.</summary>
    public bool HasBacktracked { get; private set; }

    /// <summary>The null steps since t last changed or the centre moved; on tangents, the steps refused here.</summary>
    public int NullRun { get; private set; }

    /// <summary>t as the last serious step left it.</summary>
    public double Earned { get; private set; }

    public void AfterNewUnits() => Begin(First);

    /// <summary>The function has changed, by its approximation or by ρ, so a long step is no longer trusted.</summary>
    /// <param name="wasThinned">A thinned problem has taught the scale of t, but its cuts are void.</param>
    public void AfterNewFunction(bool wasThinned = false) =>
        Begin(wasThinned ? Earned / FullGrowth : Math.Min(Value, 1));

    /// <summary>Algorithm 3 has moved its anchor. An exact metric needs no help from t.</summary>
    public void AfterAnchoring(bool isMetricExact) =>
        Begin(Math.Max(isMetricExact ? Earned : Math.Min(Earned, 1), LeastAfterAnchoring));

    /// <summary>What t had to make up for in a learnt metric no longer counts.</summary>
    public void AfterMeasuring() => Begin(Math.Max(Value, 1));

    /// <summary>Lengthens the steps after one that achieved a good share of the predicted decrease.</summary>
    public void AfterSerious(Trial trial, double achievedShare)
    {
        // Beyond the usual limit t grows only while it is what holds the steps back.
        var largest = Math.Max(Largest, FullGrowth * Felt(trial));

        // The parabola that falls at the rate v, and by share·v over the step, is least at 1/(2(1 − share)) steps.
        var growth = achievedShare < 0.5 ? 1 : 1 / (2 * Math.Max(1 - achievedShare, 0.5 / FullGrowth));
        var isWary = NullRun > 0 || HasBacktracked;
        Begin(Math.Min(Value * (isWary ? Math.Min(growth, WaryGrowth) : growth), largest));
    }

    /// <summary>Shortens the steps when several in a row have ended far above the centre.</summary>
    public void AfterNull(double achievedShare)
    {
        NullRun++;
        if (NullRun <= Patience || achievedShare >= -Patience)
            return;
        Value = Math.Max(Value / 2, Floor);
        NullRun = 1;
    }

    /// <summary>
    /// A step that constraints or the metric cut short does not feel t, so the t to lower is the one felt.
    /// </summary>
    public void AfterBacktracking(Trial trial)
    {
        var felt = Felt(trial);
        Value = (felt > 0 ? Math.Min(Value, felt) : Value) / Shrink;
        Floor = Math.Min(Floor, Value);
        HasBacktracked = true;
        NullRun = 0;
    }

    /// <summary>A step on tangents has been refused. It shortens the next as a backtracking step does.</summary>
    public void AfterRefusal(Trial trial)
    {
        var refused = NullRun + 1;
        AfterBacktracking(trial);
        NullRun = refused;
    }

    /// <summary>A new approximation begins on tangents with the t that steps have earned, not one only tried.</summary>
    public void BeforeTangents() => AfterAnchoring(isMetricExact: false);

    /// <summary>What t has learnt beside a metric of tangents does not hold for cuts.</summary>
    public void AfterTangents() => Begin(First);

    /// <summary>Raises t, up to a limit, to learn whether a small v is only the result of a small t.</summary>
    public bool TryLengthen(double limit)
    {
        if (HasBacktracked || Value >= limit)
            return false;
        Floor = Value = Math.Min(Value * FullGrowth, limit);
        return true;
    }

    /// <summary>The t that would have given a step by itself: ‖d‖²/v.</summary>
    private static double Felt(Trial trial) =>
        trial.Step.Dot(trial.Step) * trial.Merit.Scaling.Rows[0] / trial.PredictedDecrease;

    private void Begin(double value)
    {
        Earned = Value = value;
        Floor = Value / Depth;
        HasBacktracked = false;
        NullRun = 0;
    }
}
