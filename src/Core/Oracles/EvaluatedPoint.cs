using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Oracles;

/// <summary>A point, and the centre at which F is linearised for it.</summary>
internal sealed record Probe(double[] Centre, double[] Point);

/// <summary>An affine function below a term, with its value at the point that was asked about.</summary>
internal sealed record Cut(int Term, double Value, SparseVector Slope)
{
    /// <inheritdoc cref="CutSource.Piece"/>
    public int Piece { get; init; }
}

/// <summary>What a cut was taken of.</summary>
/// <param name="Term">The term.</param>
/// <param name="Piece">0 for the whole term, or the number of one of the functions of which it is the maximum.</param>
internal sealed record CutSource(int Term, int Piece = 0);

/// <summary>
/// An affine function that is positive at the point asked about, and at most 0 wherever the terms are finite.
/// </summary>
internal sealed record DomainCut(double Value, SparseVector Slope, string Reason)
{
    /// <summary>
    /// Gives the set of which this is a facet, near a point, as linear rows in x and in further variables after it.
    /// </summary>
    public Func<double[], LinearProgram?>? Domain { get; init; }
}

/// <summary>The value and gradient of a smooth function.</summary>
internal sealed record Tangent(double Value, SparseVector Gradient);

/// <summary>The first and second derivative, by each variable, of a sum of functions of one variable each.</summary>
internal sealed record SeparablePart(double[] Slopes, double[] Curvatures);

/// <summary>
/// At least one cut for each term, of which the first is the highest and gives the term's value; or else domain cuts.
/// </summary>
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
internal sealed record EvaluatedPoint(double[] Point, Tangent[] Smooth, TermCuts Terms)
{
    /// <summary>
    /// What an oracle gives for −∞, such as the value of an unbounded second stage. Being finite, it passes through
    /// measures, and reaches the objective only if it counts there.
    /// </summary>
    public const double Unbounded = -1e100;

    /// <summary>
    /// Whether a value holds <see cref="Unbounded"/>, with any weight that a probability could give it.
    /// </summary>
    public static bool IsUnbounded(double value) => value < Unbounded / 1e50;

    public bool IsFinite() =>
        Terms.IsFinite() && Array.TrueForAll(Smooth, row => row.Gradient.IsFinite() && double.IsFinite(row.Value));
}
