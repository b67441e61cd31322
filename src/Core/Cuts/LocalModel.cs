using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Cuts;

/// <summary>A cut in a bundle: the function <c>Level + Slope·(x − x̂)</c>, which lies below its term.</summary>
internal sealed class BundleCut
{
    /// <summary>The term of a domain cut, which instead must be at most 0.</summary>
    public const int Domain = -1;

    /// <summary>The origin of a cut that no single probe gave.</summary>
    public const int NoOrigin = -1;

    public required int Term { get; init; }

    /// <inheritdoc cref="CutSource.Piece"/>
    public int Piece { get; init; }

    public required double Level { get; init; }

    public required SparseVector Slope { get; init; }

    /// <summary>The key in <see cref="CutBundle.Origins"/> of the probe that gave it.</summary>
    public int Origin { get; init; } = NoOrigin;

    /// <summary>Whether it was taken at the centre, which the model must always touch.</summary>
    public bool IsCentres { get; set; }

    /// <summary>The number of iterations since it was last active.</summary>
    public int Idle { get; set; }

    public static BundleCut AtCentre(Cut cut, int origin) =>
        new()
        {
            Term = cut.Term,
            Level = cut.Value,
            Slope = cut.Slope,
            Origin = origin,
            Piece = cut.Piece,
            IsCentres = true,
        };

    public static BundleCut Through(DomainCut cut, double[] displacement) =>
        Through(new Cut(Domain, cut.Value, cut.Slope), displacement, NoOrigin);

    /// <summary>The cut that has the given one's value at x̂ + displacement.</summary>
    public static BundleCut Through(Cut cut, double[] displacement, int origin) => new()
    {
        Term = cut.Term,
        Piece = cut.Piece,
        Level = cut.Value - cut.Slope.Dot(displacement) - Rounding(cut.Value, cut.Slope, displacement),
        Slope = cut.Slope,
        Origin = origin,
    };

    /// <summary>
    /// What rounding can add to a level that is restated over a displacement. It is taken off, so that a cut which was
    /// made far away still lies below its term here.
    /// </summary>
    public static double Rounding(double level, SparseVector slope, double[] displacement) =>
        2 * Dense.Epsilon * (Math.Abs(level) + slope.Size(displacement));

    public BundleCut Copy() => (BundleCut)MemberwiseClone();

    /// <summary>The same function, about a centre that has moved.</summary>
    public BundleCut Moved(double[] displacement) => new()
    {
        Term = Term,
        Piece = Piece,
        Level = Level + Slope.Dot(displacement) - Rounding(Level, Slope, displacement),
        Slope = Slope,
        Origin = Origin,
        Idle = Idle,
    };
}

/// <summary>
/// The convex model around a centre: each row's smooth part linearised, and each term replaced by the largest of its
/// cuts. The outer function h0, which sums the terms into rows and penalises the constraints, is exact.
/// </summary>
/// <param name="Shape">The rows and terms of the model, which need not be those of the problem.</param>
/// <param name="Centre">x̂.</param>
/// <param name="Smooth">The smooth part of each row at the centre.</param>
/// <param name="TermValues">The value of each term at the centre.</param>
/// <param name="Cuts">The cuts.</param>
internal sealed record LocalModel(
    ProblemShape Shape, double[] Centre, Tangent[] Smooth, double[] TermValues, List<BundleCut> Cuts)
{
    /// <summary>The value of each row at the centre.</summary>
    public double[] RowValues { get; } = Shape.RowValues(row => Smooth[row].Value, TermValues);

    /// <summary>Whether the objective has no slope at all, as in a system of equations that is to be solved.</summary>
    public bool IsLevel => Smooth[0].Gradient.Indices.Length == 0 && !Array.Exists(Shape.Terms, term => term.Row == 0);

    /// <summary>The model of each term at x̂ + displacement.</summary>
    public double[] TermsAt(double[] displacement)
    {
        var values = SlopeArithmetic.Filled(TermValues.Length, double.NegativeInfinity);
        foreach (var cut in Cuts)
        {
            if (cut.Term != BundleCut.Domain)
                values[cut.Term] = Math.Max(values[cut.Term], cut.Level + cut.Slope.Dot(displacement));
        }

        return values;
    }

    /// <summary>
    /// Weights for the cuts, in the given proportions, such that each term's sum to its row's. A term without any gets
    /// it all on its highest cut.
    /// </summary>
    public double[] Normalised(double[] rowWeights, double[] cutWeights)
    {
        var weights = Array.ConvertAll(cutWeights, weight => weight > 0 ? weight : 0);
        var sums = new double[TermValues.Length];
        var highest = new int[TermValues.Length];
        Array.Fill(highest, -1);
        for (var k = 0; k < weights.Length; k++)
        {
            var term = Cuts[k].Term;
            if (term == BundleCut.Domain)
                continue;
            sums[term] += weights[k];
            if (highest[term] < 0 || Cuts[k].Level >= Cuts[highest[term]].Level)
                highest[term] = k;
        }

        for (var k = 0; k < weights.Length; k++)
        {
            var term = Cuts[k].Term;
            if (term == BundleCut.Domain)
                continue;
            var share = sums[term] > 0 ? weights[k] / sums[term] : k == highest[term] ? 1 : 0;
            weights[k] = share * rowWeights[Shape.Terms[term].Row];
        }

        return weights;
    }

    /// <summary>The model of each row at x̂ + displacement.</summary>
    public double[] RowsAt(double[] displacement) =>
        Shape.RowValues(row => Smooth[row].Value + Smooth[row].Gradient.Dot(displacement), TermsAt(displacement));
}
