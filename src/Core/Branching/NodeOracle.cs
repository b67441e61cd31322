using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Branching;

/// <summary>A problem within a node's box, for the continuous methods, which know nothing of integers.</summary>
/// <param name="inner">The problem.</param>
/// <param name="shape">Its shape within the box.</param>
/// <param name="relaxesIntegers">Whether to relax the integer variables of second stages.</param>
/// <param name="pool">Gets each cut that holds for the whole problem; null if none does.</param>
internal sealed class NodeOracle(ICompositeOracle inner, ProblemShape shape, bool relaxesIntegers, CutPool? pool)
    : ICompositeOracle
{
    /// <summary>A point within this part of a row's terms meets it, far inside the margin of a proof.</summary>
    private const double RowSlack = 1e-6;

    public ProblemShape Shape => shape;

    public bool IsCheap => inner.IsCheap;

    public double EvaluationWork => inner.EvaluationWork;

    public SeparablePart? SeparablePart(double[] point, double[] rowWeights) => inner.SeparablePart(point, rowWeights);

    public int[][]? Couplings() => inner.Couplings();

    public async Task<EvaluatedPoint> EvaluateAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var at = await inner.EvaluateAsync(point, ForInner(approximation), cancellation);
        if (pool is not null && GivesValidCuts(approximation) && MeetsRows(point))
            pool.Add(at);
        return at;
    }

    public async Task<TermCuts> EvaluateLinearisedAsync(
        Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation)
    {
        var cuts = await inner.EvaluateLinearisedAsync(probe, ForInner(approximation), workingSet, cancellation);
        if (GivesValidCuts(approximation))
            pool?.Add(new EvaluatedPoint(probe.Point, [], cuts));
        return cuts;
    }

    public Task<Cut[]> CarryAsync(
        Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
        CancellationToken cancellation) =>
        inner.CarryAsync(origin, sources, move, ForInner(approximation), workingSet, cancellation);

    public Task<InputException> ExplainUndefinedAsync(
        double[] point, Approximation approximation, CancellationToken cancellation) =>
        inner.ExplainUndefinedAsync(point, ForInner(approximation), cancellation);

    public Task<double[]?> GaussNewtonAsync(
        double[] point, Approximation approximation, CancellationToken cancellation) =>
        inner.GaussNewtonAsync(point, ForInner(approximation), cancellation);

    public void CheckConvexity(Probe chord, bool isMajorantBelow) => inner.CheckConvexity(chord, isMajorantBelow);

    /// <summary>The cuts of a smaller sample are of another problem. Stored cuts lie below this one.</summary>
    private bool GivesValidCuts(Approximation approximation) =>
        approximation.Scenarios == shape.Scenarios && approximation.Thinning == 1;

    /// <summary>Convexity is proved only on X, and a solve that finds its box empty prices a point outside.</summary>
    private bool MeetsRows(double[] point) =>
        shape.Region.Rows.All(row => row.Violation(point) <= RowSlack * Math.Max(row.Slope.Size(point), 1));

    private Approximation ForInner(Approximation approximation) =>
        relaxesIntegers ? approximation with { RelaxesIntegers = true } : approximation;
}
