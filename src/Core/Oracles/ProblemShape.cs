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

    /// <summary>Every kink is concave, so the linearisation of its active piece lies above it, and the last η is 0.</summary>
    Temporary,

    /// <summary>η stays positive, and falls until the approximation agrees with the actual problem.</summary>
    Vanishing,
}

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

    /// <summary>Whether F has differences of convex functions, which follow an <see cref="Approximation.Anchor"/>.</summary>
    public bool IsDc { get; init; }

    /// <summary>Whether domain cuts hold at every centre.</summary>
    public bool HasGlobalDomainCuts { get; init; }

    public SmoothingNeed Smoothing { get; init; }

    public long Scenarios { get; init; }

    /// <summary>The fewest leading scenarios that make a useful approximation; null if all are always needed.</summary>
    public long? FirstSample { get; init; }

    /// <summary>The <see cref="Approximation.Thinning"/> to begin with, a power of two.</summary>
    public int FirstThinning { get; init; } = 1;

    /// <summary>
    /// Whether the terms can be <see cref="Approximation.Recalled"/> for far less than it costs to evaluate them.
    /// </summary>
    public bool CanRecall { get; init; }

    /// <summary>Feasible points that improve the objective beyond this size show that the problem is unbounded.</summary>
    public double Divergence { get; init; } = 1e20;

    /// <summary>Solves a master problem without its quadratic term, or gives null. Core has no such solver of its own.</summary>
    public Func<Quadratic.QuadraticProgram, Quadratic.QuadraticSolution?>? LinearSolver { get; init; }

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

    public double[] RowValues(Evaluation at) => RowValues(row => at.Smooth[row].Value, at.Terms.Values(Terms.Length));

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
}

/// <summary>Which approximating problem is meant, apart from the penalty, which the solver applies itself.</summary>
/// <param name="Scenarios">How many leading scenarios it uses.</param>
/// <param name="Smoothing">The relative smoothing η; 0 for none.</param>
/// <param name="Widths">η in the units of each row.</param>
internal sealed record Approximation(long Scenarios, double Smoothing, double[] Widths)
{
    /// <summary>A costly function is evaluated in one of each run of so many scenarios, which stands for the others.</summary>
    public int Thinning { get; init; } = 1;

    /// <summary>
    /// The thinning with which a costly function is not evaluated at all, but bounded below by each scenario's earlier cuts.
    /// </summary>
    public const int Recalled = 0;

    /// <summary>
    /// The x_k of Algorithm 3, at which each f² is linearised; null to linearise it at every centre, with the rest of F.
    /// </summary>
    public double[]? Anchor { get; init; }

    /// <summary>A term that is added to f0.</summary>
    public Regulariser? Regulariser { get; init; }

    /// <summary>A box that makes X^ν of X.</summary>
    public Box? Box { get; init; }

    public static Approximation Actual(ProblemShape shape) => new(shape.Scenarios, 0, new double[shape.Rows.Length]);

    public bool IsActual(ProblemShape shape) =>
        IsWhole(shape) && Smoothing == 0 && Anchor is null && Regulariser is null && Box is null;

    /// <summary>Whether every scenario is evaluated.</summary>
    public bool IsWhole(ProblemShape shape) => Scenarios == shape.Scenarios && Thinning == 1;
}
