using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Checkpoints;

/// <summary>Copies a solver's state into the stored records and back. Each pair of methods is one record.</summary>
internal static class StateMapping
{
    private static readonly MetricSource[] Sources =
    [
        MetricSource.Learnt, MetricSource.Unmeasurable, MetricSource.GaussNewton, MetricSource.Measured,
        MetricSource.Tangents,
    ];

    public static StoredState Store(SolverState state) => new(
        Store(state.Inner.Subproblem),
        new StoredScaling(state.Inner.Scaling.Variables, state.Inner.Scaling.Rows),
        Store(state.Inner.Centre),
        state.Inner.Penalty.Value,
        Store(state.Inner.Proximity),
        Store(state.Metric),
        Store(state.Inner.Bundle),
        state.Dc is { } dc ? Store(dc) : null,
        state.Inner.Incumbent is { } incumbent ? Store(incumbent) : null,
        state.Inner.LowerBound,
        Store(state.Inner.Counts),
        state.Evaluations,
        state.Setbacks.Confinements,
        state.Setbacks.Restarts,
        state.Setbacks.RowsAtRestart);

    public static SolverState Load(StoredState stored)
    {
        var inner = new BundleState
        {
            Subproblem = Load(stored.Stage),
            Scaling = new Scaling(stored.Scaling.Variables, stored.Scaling.Rows),
            Centre = Load(stored.Centre),
            Penalty = new PenaltyControl(stored.Penalty),
            Proximity = Load(stored.Proximity),
            Bundle = Load(stored.Bundle),
            Incumbent = stored.Incumbent is { } incumbent ? Load(incumbent) : null,
            LowerBound = stored.LowerBound,
            Counts = Load(stored.Counts),
        };
        var setbacks = new Setbacks(stored.Confinements, stored.Restarts, stored.RowsAtRestart);
        var dc = stored.Dc is { } progress ? Load(progress) : null;
        var metric = Load(stored.Metric, stored.Centre.Point.Length);
        return new SolverState(inner, metric, dc, setbacks, stored.Evaluations);
    }

    public static StoredCounts Store(IterationCounts c) => new(c.Outer, c.Serious, c.Null, c.Backtracking);

    public static IterationCounts Load(StoredCounts c) => new(c.Outer, c.Serious, c.Null, c.Backtracking);

    private static StoredStage Store(Subproblem s) => new(Store(s.Approximation), s.Tolerance, s.IsLast, s.Start);

    private static Subproblem Load(StoredStage s) => new(Load(s.Approximation), s.Tolerance, s.IsLast, s.Start);

    private static StoredApproximation Store(Approximation a) => new(
        a.Scenarios,
        a.Smoothing,
        a.Widths,
        a.Thinning,
        a.Anchor,
        a.Regulariser is { } term ? new StoredRegulariser(term.Centre, term.Weights) : null,
        a.Box is { } box ? new StoredBox(box.Lower, box.Upper) : null);

    private static Approximation Load(StoredApproximation a) => new(a.Scenarios, a.Smoothing, a.Widths)
    {
        Thinning = a.Thinning,
        Anchor = a.Anchor,
        Regulariser = a.Regulariser is { } term ? new Regulariser(term.Centre, term.Weights) : null,
        Box = a.Box is { } box ? new Box(box.Lower, box.Upper) : null,
    };

    private static StoredVector Store(SparseVector vector) => new(vector.Indices, vector.Values);

    private static SparseVector Load(StoredVector vector) => new(vector.Indices, vector.Values);

    private static StoredPoint Store(EvaluatedPoint at) => new(
        at.Point,
        Array.ConvertAll(at.Smooth, row => new StoredTangent(row.Value, Store(row.Gradient))),
        new StoredTerms(Array.ConvertAll(at.Terms.Cuts, Store)));

    private static EvaluatedPoint Load(StoredPoint at) => new(
        at.Point,
        Array.ConvertAll(at.Smooth, row => new Tangent(row.Value, Load(row.Gradient))),
        new TermCuts(Array.ConvertAll(at.Terms.Cuts, Load)));

    private static StoredCut Store(Cut cut) => new(cut.Term, cut.Value, Store(cut.Slope), cut.Piece);

    private static Cut Load(StoredCut cut) => new(cut.Term, cut.Value, Load(cut.Slope)) { Piece = cut.Piece };

    private static StoredProximity Store(ProximityControl t) =>
        new(t.Value, t.Floor, t.HasBacktracked, t.NullRun, t.Earned);

    private static ProximityControl Load(StoredProximity t) =>
        new(t.Value, t.Floor, t.HasBacktracked, t.NullRun, t.Earned);

    private static StoredMetric Store(Metric metric) => new(
        (metric.Matrix as DenseHessian)?.ToDense(),
        Multiple: 0,
        Array.IndexOf(Sources, metric.Source),
        metric.IsOfFit,
        metric.Matrix is SparseHessian { Matrix: var m } ? new StoredSparse(m.Starts, m.Rows, m.Values) : null,
        metric.Pairs is [] ? null : Array.ConvertAll(metric.Pairs, pair => new StoredPair(pair.Step, pair.Change)),
        metric.Separable);

    private static Metric Load(StoredMetric stored, int variables)
    {
        var metric = stored switch
        {
            { Pairs: [_, ..] pairs } => Bfgs.OfPairs(Array.ConvertAll(pairs, p => new SecantPair(p.Step, p.Change))),
            { Sparse: { } m } => new Metric(Hessian.OfSparse(new SparseMatrix(variables, m.Starts, m.Rows, m.Values))),
            _ => new Metric(Hessian.OfDense(stored.Matrix)),
        };
        var separable = stored.Multiple > 0 ? SlopeArithmetic.Filled(variables, stored.Multiple) : stored.Separable;
        return metric with { Separable = separable, Source = SourceOf(stored.Source), IsOfFit = stored.IsOfFit };
    }

    private static MetricSource SourceOf(int code) => Sources.ElementAtOrDefault(code);

    private static StoredBundle Store(CutBundle bundle) => new(
        [.. bundle.Cuts.Select(Store)],
        bundle.Origins.ToDictionary(pair => pair.Key, pair => new StoredProbe(pair.Value.Centre, pair.Value.Point)),
        bundle.NextOrigin);

    private static CutBundle Load(StoredBundle bundle) => new()
    {
        Cuts = [.. bundle.Cuts.Select(Load)],
        Origins = bundle.Origins.ToDictionary(pair => pair.Key, pair => new Probe(pair.Value.Centre, pair.Value.Point)),
        NextOrigin = bundle.NextOrigin,
    };

    private static StoredBundleCut Store(BundleCut cut) =>
        new(cut.Term, cut.Level, Store(cut.Slope), cut.Origin, cut.IsCentres, cut.Idle, cut.Piece);

    private static BundleCut Load(StoredBundleCut cut) => new()
    {
        Term = cut.Term,
        Level = cut.Level,
        Slope = Load(cut.Slope),
        Origin = cut.Origin,
        IsCentres = cut.IsCentres,
        Idle = cut.Idle,
        Piece = cut.Piece,
    };

    private static StoredDc Store(DcProgress dc) =>
        new(dc.RowsBefore, dc.Steps, dc.LastDecrease, dc.IsDirect, dc.HasStopped, dc.Probes);

    private static DcProgress Load(StoredDc dc) => new()
    {
        RowsBefore = dc.RowsBefore,
        Steps = dc.Steps,
        LastDecrease = dc.LastDecrease,
        IsDirect = dc.IsDirect,
        HasStopped = dc.HasStopped,
        Probes = dc.Probes,
    };
}
