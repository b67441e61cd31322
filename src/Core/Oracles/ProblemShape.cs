namespace CompositeOpt.Core.Oracles;

internal enum RowKind
{
    /// <summary>Row 0, and no other.</summary>
    Objective,

    /// <summary>At most 0.</summary>
    Inequality,

    /// <summary>Equal to 0. It has no terms.</summary>
    Equality,
}

/// <summary>What becomes of a term's cuts when the centre moves.</summary>
internal enum CutLife
{
    /// <summary>The term's F is affine, so they stay as they are.</summary>
    Global,

    /// <summary>The oracle can compose them with the new linearisation of F.</summary>
    Carried,

    /// <summary>They are dropped.</summary>
    Local,
}

/// <summary>How the outer loop treats the kinks in F.</summary>
internal enum SmoothingNeed
{
    None,

    /// <summary>
    /// Every kink is concave, so the linearisation of its active piece lies above it, and the last η is 0.
    /// </summary>
    Temporary,

    /// <summary>η stays positive, and falls until the approximation agrees with the actual problem.</summary>
    Vanishing,
}

/// <summary>A convex function h_i(F(x)) that is added to a row, and has cuts of its own.</summary>
internal sealed record Term(int Row, CutLife Life);

/// <summary>What is known about a problem before it is evaluated.</summary>
internal sealed record ProblemShape
{
    public required double[] Start { get; init; }

    /// <summary>The set X.</summary>
    public required Polyhedron Region { get; init; }

    public required RowKind[] Rows { get; init; }

    public required Term[] Terms { get; init; }

    /// <summary>Whether every row is proved convex over X, so that each local model lies below it everywhere.</summary>
    public bool IsConvex { get; init; }

    /// <summary>Whether F and the smooth parts are affine, so that linearising changes nothing.</summary>
    public bool IsAffine { get; init; }

    /// <summary>
    /// Whether F has differences of convex functions, which follow an <see cref="Approximation.Anchor"/>.
    /// </summary>
    public bool IsDc { get; init; }

    /// <summary>Whether domain cuts hold at every centre.</summary>
    public bool HasGlobalDomainCuts { get; init; }

    /// <summary>Whether it runs solvers or simulators, so that a value may be NaN only because one failed.</summary>
    public bool MayFail { get; init; }

    public SmoothingNeed Smoothing { get; init; }

    public long Scenarios { get; init; }

    /// <summary>The fewest leading scenarios that make a useful approximation; null if all are always needed.</summary>
    public long? FirstSample { get; init; }

    /// <summary>Whether every term is a mean, or a tail's mean, whose kinks fade as the sample grows.</summary>
    public bool HasAveragedTerms { get; init; }

    /// <summary>The <see cref="Approximation.Thinning"/> to begin with, a power of two.</summary>
    public int FirstThinning { get; init; } = 1;

    /// <summary>
    /// Whether <see cref="Approximation.UsesStoredCuts"/> bounds the terms for far less than it costs to evaluate them.
    /// </summary>
    public bool HasStoredCuts { get; init; }

    /// <summary>
    /// Feasible iterates beyond this size that still improve the objective show that it is unbounded.
    /// </summary>
    public double Divergence { get; init; } = 1e20;

    /// <summary>
    /// Beyond this size the oracle's answers mean nothing, so the search ends there without a verdict.
    /// </summary>
    public double Horizon { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Whether the oracle was promised that every point meets the rows of X, and not only the bounds.
    /// </summary>
    public bool NeedsRowsMet { get; init; }

    /// <summary>Whether the oracle may be asked about a point within the bounds, as it was about a centre.</summary>
    public bool Allows(double[] point, double[] centre) => !NeedsRowsMet || Region.IsAsWellMetAt(point, centre);

    /// <summary>The value of each row, from its smooth part and the values of the terms.</summary>
    public double[] RowValues(Func<int, double> smooth, double[] termValues)
    {
        var values = new double[Rows.Length];
        for (var row = 0; row < values.Length; row++)
            values[row] = smooth(row);
        for (var term = 0; term < Terms.Length; term++)
            values[Terms[term].Row] += termValues[term];
        return values;
    }

    public double[] RowValues(EvaluatedPoint at) =>
        RowValues(row => at.Smooth[row].Value, at.Terms.Values(Terms.Length));

    public double Violation(int row, double value) => Rows[row] switch
    {
        RowKind.Inequality => Math.Max(value, 0),
        RowKind.Equality => Math.Abs(value),
        _ => 0,
    };

    public double LargestViolation(double[] rowValues)
    {
        double largest = 0;
        for (var row = 1; row < Rows.Length; row++)
            largest = Math.Max(largest, Violation(row, rowValues[row]));
        return largest;
    }

    /// <summary>The largest violation of the rows and of X.</summary>
    public double LargestViolation(double[] rowValues, double[] point) =>
        Math.Max(LargestViolation(rowValues), Region.Violation(point));

    /// <summary>The same, with the depth of any feasibility cuts.</summary>
    public double Violation(EvaluatedPoint at)
    {
        var violation = LargestViolation(RowValues(at), at.Point);
        foreach (var cut in at.Terms.DomainCuts)
            violation = Math.Max(violation, cut.Value);
        return violation;
    }
}
