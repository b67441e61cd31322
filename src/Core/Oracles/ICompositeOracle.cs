using CompositeOpt.Core.Quadratic;

namespace CompositeOpt.Core.Oracles;

/// <summary>
/// A problem as the solver sees it. Each row, the objective or a constraint, is a smooth function plus terms h_i(F(x)) with h_i
/// convex. F and the subgradients of h stay behind the oracle, which answers only in the space of x.
/// </summary>
/// <remarks>Every answer is a function of the arguments alone, so a solve can resume on a new oracle.</remarks>
internal interface ICompositeOracle
{
    ProblemShape Shape { get; }

    /// <summary>
    /// Whether an evaluation costs so little that some may be spent on correcting steps and on measuring curvature.
    /// </summary>
    bool IsCheap => false;

    /// <summary>
    /// Sets of variables outside which F's Hessians are 0; null if F may not be evaluated just beyond the rows of X.
    /// </summary>
    int[][]? Couplings() => null;

    /// <summary>Evaluates F and its derivatives at a point, over every scenario of the approximation.</summary>
    Task<Evaluation> EvaluateAsync(double[] point, Approximation approximation, CancellationToken cancellation);

    /// <summary>
    /// Cuts of x ↦ h_i(F(x̂) + ∇F(x̂)(x − x̂)) at a point, without evaluating F there. With <paramref name="workingSet"/> the
    /// oracle may restrict h_i to the scenarios that matter near the centre x̂.
    /// </summary>
    Task<TermCuts> EvaluateLinearisedAsync(
        Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation);

    /// <summary>
    /// Takes the cuts of the given terms that were found at <paramref name="origin"/>, which are linear in z, and composes them
    /// with the linearisation of F at the new centre, the point of <paramref name="move"/>. Their values are given there.
    /// </summary>
    Task<Cut[]> CarryAsync(
        Probe origin, int[] terms, Probe move, Approximation approximation, bool workingSet, CancellationToken cancellation);

    /// <summary>The error to report because the problem is undefined at its start.</summary>
    Task<InputException> ExplainUndefinedAsync(double[] point, Approximation approximation, CancellationToken cancellation);

    /// <summary>
    /// If all the problem's curvature is that of a fit, its Gauss–Newton matrix at a point, row by row; else null.
    /// </summary>
    Task<double[]?> GaussNewtonAsync(double[] point, Approximation approximation, CancellationToken cancellation) =>
        Task.FromResult<double[]?>(null);

    /// <summary>
    /// Throws an <see cref="InputException"/> if a step of Algorithm 3 shows that a part declared convex is not.
    /// </summary>
    /// <param name="chord">The ends of the step.</param>
    /// <param name="isMajorantBelow">Whether some row ended above its form with f² linearised.</param>
    void CheckConvexity(Probe chord, bool isMajorantBelow)
    {
    }
}

/// <summary>A point, and the centre at which F is linearised for it.</summary>
internal sealed record Probe(double[] Centre, double[] Point);

/// <summary>An affine function below a term, with its value at the point that was asked about.</summary>
internal sealed record Cut(int Term, double Value, SparseVector Slope);

/// <summary>An affine function that is positive at the point asked about, and at most 0 wherever the terms are finite.</summary>
internal sealed record DomainCut(double Value, SparseVector Slope, string Reason);

/// <summary>The value and gradient of a smooth function.</summary>
internal sealed record Tangent(double Value, SparseVector Gradient);

/// <summary>At least one cut for each term, of which the highest gives the term's value; or else domain cuts.</summary>
internal sealed record TermCuts(Cut[] Cuts)
{
    /// <summary>Whether a term was restricted to a working set, so that its true value may be higher.</summary>
    public bool IsPartial { get; init; }

    public DomainCut[] DomainCuts { get; init; } = [];

    /// <summary>For each term, a cut that touches it.</summary>
    public Cut[] Highest(int terms)
    {
        var highest = new Cut[terms];
        foreach (var cut in Cuts)
        {
            if (highest[cut.Term] is not { } other || cut.Value > other.Value)
                highest[cut.Term] = cut;
        }

        return highest;
    }

    public double[] Values(int terms) => Array.ConvertAll(Highest(terms), cut => cut?.Value ?? double.PositiveInfinity);

    public bool IsFinite() =>
        DomainCuts.Length == 0 && Array.TrueForAll(Cuts, cut => cut.Slope.IsFinite() && double.IsFinite(cut.Value));
}

/// <summary>The problem at a point: the smooth part of each row, and the terms.</summary>
internal sealed record Evaluation(double[] Point, Tangent[] Smooth, TermCuts Terms)
{
    /// <summary>
    /// What an oracle gives for −∞, such as the value of an unbounded second stage. Being finite, it passes through measures, and
    /// reaches the objective only if it counts there.
    /// </summary>
    public const double Bottomless = -1e100;

    /// <summary>Whether a value holds <see cref="Bottomless"/>, with any weight that a probability could give it.</summary>
    public static bool IsBottomless(double value) => value < Bottomless / 1e50;

    public bool IsFinite() =>
        Terms.IsFinite() && Array.TrueForAll(Smooth, row => row.Gradient.IsFinite() && double.IsFinite(row.Value));
}
