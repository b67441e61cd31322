using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Cuts;

/// <summary>How the oracle's cuts make a lower model of h.</summary>
internal interface ILowerModel
{
    /// <summary>The model at a centre, with the given cuts.</summary>
    LocalModel Around(EvaluatedPoint centre, Merit merit, List<BundleCut> cuts);

    /// <summary>The model's own cuts, from the oracle's at x̂ + displacement.</summary>
    Cut[] CutsFrom(TermCuts found, EvaluatedPoint centre, double[] displacement, Merit merit);

    /// <summary>What becomes of the cuts of one of the model's terms when the centre moves.</summary>
    CutLife LifeOf(int term);
}

/// <summary>The model of section 4.2: h0 is exact, and each h_i has cuts of its own.</summary>
internal sealed class ThreeLayerModel(ProblemShape shape) : ILowerModel
{
    public LocalModel Around(EvaluatedPoint centre, Merit merit, List<BundleCut> cuts) =>
        new(shape, centre.Point, centre.Smooth, centre.Terms.Values(shape.Terms.Length), cuts);

    public Cut[] CutsFrom(TermCuts found, EvaluatedPoint centre, double[] displacement, Merit merit) => found.Cuts;

    public CutLife LifeOf(int term) => shape.Terms[term].Life;
}

/// <summary>
/// The plain cutting-plane model of section 4: all of h, with its penalties, is a single term. Its cuts stay valid as ρ
/// rises.
/// </summary>
internal sealed class CuttingPlaneModel(ProblemShape shape) : ILowerModel
{
    private readonly ProblemShape whole =
        shape with { Rows = [RowKind.Objective], Terms = [new Term(0, CutLife.Local)] };

    public LocalModel Around(EvaluatedPoint centre, Merit merit, List<BundleCut> cuts)
    {
        var value = CutsFrom(centre.Terms, centre, new double[centre.Point.Length], merit)[0].Value;
        return new LocalModel(whole, centre.Point, [centre.Smooth[0]], [value], cuts);
    }

    public Cut[] CutsFrom(TermCuts found, EvaluatedPoint centre, double[] displacement, Merit merit)
    {
        if (found.DomainCuts.Length > 0)
            return [];

        var smooth = centre.Smooth;
        double Smooth(int row) => row == 0 ? 0 : smooth[row].Value + smooth[row].Gradient.Dot(displacement);
        var rows = shape.RowValues(Smooth, found.Values(shape.Terms.Length));
        var slope = new double[displacement.Length];
        for (var row = 1; row < rows.Length; row++)
            centre.Smooth[row].Gradient.AddTo(slope, merit.Slope(shape, row, rows[row]));
        foreach (var cut in found.Highest(shape.Terms.Length))
            cut.Slope.AddTo(slope, merit.Slope(shape, shape.Terms[cut.Term].Row, rows[shape.Terms[cut.Term].Row]));
        return [new Cut(0, merit.Value(shape, rows), SparseVector.Of(slope))];
    }

    public CutLife LifeOf(int term) => shape.IsAffine ? CutLife.Global : CutLife.Local;
}
