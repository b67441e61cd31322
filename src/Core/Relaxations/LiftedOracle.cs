using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Relaxations;

/// <summary>A lifted problem, in the variables that a restriction lets move, as a problem of its own.</summary>
internal sealed class LiftedOracle(
    ICompositeOracle original, IRelaxation relaxation, LiftedProblem problem, Restriction restriction, double[] start)
    : ICompositeOracle
{
    private static readonly TermCuts NoCuts = new([]);

    public ProblemShape Shape { get; } = new()
    {
        Start = restriction.Of([.. start, .. new double[problem.Terms.Lower.Length]]),
        Region = new Polyhedron(
            restriction.Of(problem.Lower), restriction.Of(problem.Upper), problem.Rows.ConvertAll(restriction.Of)),
        Rows = original.Shape.Rows,
        Terms = [],
        IsConvex = original.Shape.IsConvex,
        Scenarios = original.Shape.Scenarios,
    };

    /// <summary>Beside a master problem that holds the scenarios, any evaluation is cheap.</summary>
    public bool IsCheap => true;

    public int[][]? Couplings() => problem.Terms.Hessian is null && original.Couplings() is { } sets
        ? Array.ConvertAll(sets, restriction.PlacesOf)
        : null;

    public async Task<EvaluatedPoint> EvaluateAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var whole = restriction.Whole(point);
        var smooth = await relaxation.SmoothPartsAsync(whole[..problem.Decisions], cancellation);
        var rows = problem.Tangents(smooth, whole);
        return new(point, Array.ConvertAll(rows, row => row with { Gradient = restriction.Of(row.Gradient) }), NoCuts);
    }

    public Task<TermCuts> EvaluateLinearisedAsync(
        Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation) =>
        Task.FromResult(NoCuts);

    public Task<Cut[]> CarryAsync(
        Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
        CancellationToken cancellation) => Task.FromResult(NoCuts.Cuts);

    public Task<InputException> ExplainUndefinedAsync(
        double[] point, Approximation approximation, CancellationToken cancellation) =>
        original.ExplainUndefinedAsync(restriction.Whole(point)[..problem.Decisions], approximation, cancellation);
}
