using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Dc;

/// <summary>
/// The composite DC algorithm: de Oliveira and Royset, Algorithm 3. Each step linearises every f² at an anchor x_k, and
/// solves the convex proximal master problem by the bundle method. With distance penalties it is Algorithm 4.
/// </summary>
/// <remarks>
/// There are two departures. The steps converge only linearly, so when they creep the bundle method runs on the problem
/// itself, which linearises f² anew at every serious step and learns its curvature; it also gives the final
/// multipliers. And a point that is critical for one subgradient of f² may not be for another, so those of nearby
/// points are tried before stopping.
/// </remarks>
internal sealed class CompositeDcMethod(
    ICompositeOracle oracle, CompositeBundleMethod bundle, DcProgress? resumed, Action<DcStep>? observer)
{
    /// <summary>t, in scaled units. It only has to keep the master problem bounded.</summary>
    private const double Proximity = 1e4;

    /// <summary>After so many steps they creep, unless each v is below <see cref="Creep"/> of the one before.</summary>
    private const int StepsBeforeCreep = 6;

    /// <inheritdoc cref="StepsBeforeCreep"/>
    private const double Creep = 0.3;

    /// <summary>
    /// How many other subgradients of f² are tried, and tried anew after a gain of so many tolerances.
    /// </summary>
    private const int MostProbes = 6, RealGain = 100;

    /// <summary>In scaled units: how far away those are sought, and by how much they must differ.</summary>
    private const double ProbeDistance = 1e-7, SlopeJump = 1e-4;

    /// <summary>A linearisation error below minus this part of the values is no rounding: f² is not convex.</summary>
    private const double Rounding = 1e-8;

    public DcProgress Progress { get; private set; } = resumed ?? new DcProgress();

    private ProblemShape Shape => oracle.Shape;

    private BundleState State => bundle.State;

    private Approximation Unanchored => State.Approximation with { Anchor = null, Regulariser = null };

    public async Task<InnerEnd> RunAsync(CancellationToken cancellation)
    {
        InnerEnd end;
        bool goesOn;
        do
        {
            end = await StepsAsync(cancellation);
            if (!IsCutShort(end))
                end = await bundle.RunAsync(cancellation);

            goesOn = !IsCutShort(end) && State.Subproblem.IsLast;
            if (goesOn && Progress.HasStopped)
                goesOn = await TryOtherSubgradientAsync(cancellation);
            Progress = goesOn ? Progress with { IsDirect = false, Steps = 0 } : new DcProgress();
        }
        while (goesOn);
        return end;
    }

    private static bool IsCutShort(InnerEnd end) => end is not (InnerEnd.Converged or InnerEnd.MasterFailed);

    /// <summary>Lines 2 to 10, until the steps stop or creep.</summary>
    private async Task<InnerEnd> StepsAsync(CancellationToken cancellation)
    {
        while (!Progress.IsDirect)
        {
            // Line 3, unless a checkpoint or another subgradient has posed the master problem already.
            if (State.Approximation.Anchor is null)
                await AnchorAsync(State.Centre.Point, cancellation);

            // Line 4.
            var end = await bundle.RunAsync(cancellation);

            // Lines 5 and 6.
            var step = await MeasureAsync(cancellation);
            observer?.Invoke(step);
            if (IsCutShort(end))
                return end;

            // Line 7.
            Progress = After(step);
        }

        return InnerEnd.Converged;
    }

    /// <summary>Poses the master problem, with each f² linearised at the anchor.</summary>
    private Task AnchorAsync(double[] anchor, CancellationToken cancellation)
    {
        Progress = Progress with { RowsBefore = Shape.RowValues(State.Centre) };
        var proximal = Regulariser.Of(State.Centre.Point, Proximity, State.Scaling.Variables, State.Scaling.Rows[0]);
        return SwitchAsync(Unanchored with { Anchor = anchor, Regulariser = proximal }, cancellation);
    }

    /// <summary>Goes back to the problem itself, and finds v_k and e_k at the master problem's solution.</summary>
    private async Task<DcStep> MeasureAsync(CancellationToken cancellation)
    {
        var proximal = State.Approximation.Regulariser!;
        var majorant = Shape.RowValues(State.Centre);
        majorant[0] -= proximal.At(State.Centre.Point);
        await SwitchAsync(Unanchored, cancellation);

        var chord = new Probe(proximal.Centre, State.Centre.Point);
        var units = State.Scaling.Rows;
        var actual = Shape.RowValues(State.Centre);
        var before = State.Merit.Value(Shape, Progress.RowsBefore);
        var after = State.Merit.Value(Shape, actual);
        var errors = majorant.Select((value, row) => (value - actual[row]) * units[0] / units[row]).ToArray();
        var rounding = Rounding * (units[0] + Math.Abs(before) + Math.Abs(after));
        oracle.CheckConvexity(chord, isMajorantBelow: errors.Min() < -rounding);

        var decrease = before - State.Merit.Value(Shape, majorant);
        return new DcStep(chord.Centre, chord.Point, before, after, decrease, errors.Max());
    }

    /// <summary>Tests v_k and e_k. That only hands over to the bundle method, on the problem itself.</summary>
    private DcProgress After(DcStep step)
    {
        var tolerance = State.Subproblem.Tolerance * State.Scaling.Scale(step.After);
        var hasStopped = step.PredictedDecrease <= tolerance && step.LinearisationError <= tolerance;
        var isFast = step.PredictedDecrease < Creep * Progress.LastDecrease;
        return new DcProgress
        {
            Steps = Progress.Steps + 1,
            LastDecrease = step.PredictedDecrease,
            IsDirect = hasStopped || (Progress.Steps >= StepsBeforeCreep && !isFast),
            HasStopped = hasStopped,
            Probes = step.Before - step.After > RealGain * tolerance ? 0 : Progress.Probes,
        };
    }

    /// <summary>Looks for a nearby anchor at which some f² has another slope, and poses a step from it.</summary>
    private async Task<bool> TryOtherSubgradientAsync(CancellationToken cancellation)
    {
        while (Progress.Probes < MostProbes)
        {
            var anchor = NearbyAnchor(Progress.Probes);
            Progress = Progress with { Probes = Progress.Probes + 1 };
            var anchored = Unanchored with { Anchor = anchor };
            var other = await oracle.EvaluateAsync(State.Centre.Point, anchored, cancellation);
            if (other.IsFinite() && SlopesDiffer(State.Centre, other))
            {
                await AnchorAsync(anchor, cancellation);
                return true;
            }
        }

        return false;
    }

    /// <summary>Probes come in opposite pairs, so that both sides of any one kink are seen.</summary>
    private double[] NearbyAnchor(int probe)
    {
        var random = new Random(probe / 2);
        var reach = probe % 2 == 0 ? ProbeDistance : -ProbeDistance;
        double Moved(double x, double unit) => x + (reach * unit * ((2 * random.NextDouble()) - 1));
        return Shape.Region.Clamp([.. State.Centre.Point.Zip(State.Scaling.Variables, Moved)]);
    }

    private bool SlopesDiffer(EvaluatedPoint a, EvaluatedPoint b)
    {
        bool Differ(int row, SparseVector first, SparseVector second)
        {
            var difference = new double[a.Point.Length];
            first.AddTo(difference, 1);
            second.AddTo(difference, -1);
            return SparseVector.Of(difference).Largest(State.Scaling.Variables) > SlopeJump * State.Scaling.Rows[row];
        }

        return a.Smooth.Where((part, row) => Differ(row, part.Gradient, b.Smooth[row].Gradient)).Any()
            || a.Terms.Highest(Shape.Terms.Length).Zip(b.Terms.Highest(Shape.Terms.Length))
                .Any(pair => Differ(Shape.Terms[pair.First.Term].Row, pair.First.Slope, pair.Second.Slope));
    }

    private async Task SwitchAsync(Approximation approximation, CancellationToken cancellation)
    {
        var centre = await oracle.EvaluateAsync(State.Centre.Point, approximation, cancellation);
        if (!centre.IsFinite())
            throw await oracle.ExplainUndefinedAsync(centre.Point, approximation, cancellation);
        bundle.Reanchor(approximation, centre);
    }
}
