using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Oracles;

/// <summary>Another oracle with changes to its smooth parts or to X. The terms of h stay as they are.</summary>
internal abstract class OracleExtension(ICompositeOracle inner, ProblemShape shape) : ICompositeOracle
{
    /// <summary>A Gauss–Newton matrix is dense, and takes 72 MB at this size.</summary>
    private const int MostDenseVariables = 3000;

    public ProblemShape Shape => shape;

    public bool IsCheap => inner.IsCheap;

    /// <summary>Whether it leaves the rows and X as they are.</summary>
    protected virtual bool IsSameProblem => false;

    public IRelaxation? Relax(SolverOptions options) => IsSameProblem ? inner.Relax(options) : null;

    public Task<SparseMatrix?> ObjectiveHessianAsync(CancellationToken cancellation) =>
        IsSameProblem ? inner.ObjectiveHessianAsync(cancellation) : Task.FromResult<SparseMatrix?>(null);

    public double EvaluationWork => inner.EvaluationWork;

    public SeparablePart? SeparablePart(double[] point, double[] rowWeights) =>
        inner.SeparablePart(point, rowWeights[..inner.Shape.Rows.Length]);

    public int[][]? Couplings() => inner.Couplings() is { } own ? [.. own, .. AddedCouplings()] : null;

    public async Task<EvaluatedPoint> EvaluateAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var found = await inner.EvaluateAsync(point, ForInner(approximation), cancellation);
        return found with { Smooth = Extend(found.Smooth, point, approximation) };
    }

    public Task<TermCuts> EvaluateLinearisedAsync(
        Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation) =>
        inner.EvaluateLinearisedAsync(probe, ForInner(approximation), workingSet, cancellation);

    public Task<Cut[]> CarryAsync(
        Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
        CancellationToken cancellation) =>
        inner.CarryAsync(origin, sources, move, ForInner(approximation), workingSet, cancellation);

    public Task<InputException> ExplainUndefinedAsync(
        double[] point, Approximation approximation, CancellationToken cancellation) =>
        inner.ExplainUndefinedAsync(point, ForInner(approximation), cancellation);

    public void CheckConvexity(Probe chord, bool isMajorantBelow) => inner.CheckConvexity(chord, isMajorantBelow);

    public async Task<double[]?> GaussNewtonAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        if (shape.Rows.Length > 1)
            return null;

        var matrix = await inner.GaussNewtonAsync(point, ForInner(approximation), cancellation);
        var isAllAdded = inner.Shape.IsAffine && point.Length <= MostDenseVariables;
        if ((matrix is not null || isAllAdded) && AddedCurvature(point, approximation) is { } diagonal)
        {
            matrix ??= new double[point.Length * point.Length];
            for (var j = 0; j < diagonal.Length; j++)
                matrix[(j * diagonal.Length) + j] += diagonal[j];
        }

        return matrix;
    }

    /// <summary>The diagonal Hessian of what it adds to the objective; null for none.</summary>
    protected virtual double[]? AddedCurvature(double[] point, Approximation approximation) => null;

    /// <summary>The sets of variables that what it adds can couple.</summary>
    protected virtual IEnumerable<int[]> AddedCouplings() => [];

    /// <summary>The smooth part of each of its rows, given those of the inner oracle.</summary>
    protected abstract Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation);

    /// <summary>Adds Σ weights_j·(x_j − centre_j)²/2 + constant to the objective.</summary>
    protected static Tangent[] WithQuadratic(
        Tangent[] smooth, double[] point, double[] centre, double[] weights, double constant)
    {
        var gradient = new double[point.Length];
        var sum = constant;
        for (var j = 0; j < point.Length; j++)
        {
            gradient[j] = weights[j] * (point[j] - centre[j]);
            sum += gradient[j] * (point[j] - centre[j]) / 2;
        }

        smooth[0].Gradient.AddTo(gradient, 1);
        return [new Tangent(smooth[0].Value + sum, SparseVector.Of(gradient)), .. smooth.AsSpan(1)];
    }

    /// <summary>The approximation without what only this extension understands: its own rows, and its anchor.</summary>
    private Approximation ForInner(Approximation approximation) =>
        approximation.Widths.Length == inner.Shape.Rows.Length && (inner.Shape.IsDc || approximation.Anchor is null)
            ? approximation
            : approximation with
            {
                Widths = approximation.Widths[..inner.Shape.Rows.Length],
                Anchor = inner.Shape.IsDc ? approximation.Anchor : null,
            };
}
