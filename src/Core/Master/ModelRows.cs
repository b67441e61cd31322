using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Master;

/// <summary>
/// The rows that every program on a local model has: one for each cut, and one for each row of X. They are in scaled
/// units and relative to the centre, so that their data vanish as the method converges, and small decreases are not
/// lost in rounding. Epigraph variable i is the change in term i.
/// </summary>
internal sealed class ModelRows(LocalModel model, Scaling scaling)
{
    /// <summary>From so many terms on, a step brings too many cuts for most of them to become active.</summary>
    private const int ManyTerms = 32;

    /// <summary>A slope with this share of the variables is multiplied faster with its zeros than without.</summary>
    private const double NearlyDense = 0.75;

    private static readonly double[] MinusOne = [-1];

    private int[]? everyVariable;

    /// <summary>Whether it is a multicut model, such as that of a two-stage program.</summary>
    private bool IsMulticut => model.Shape.IsAffine && model.Shape.Terms.Length >= ManyTerms;

    /// <summary>The epigraph part of a row that bounds one epigraph variable from below.</summary>
    public static SparseVector Below(int variable) => new([variable], MinusOne);

    /// <summary>The cuts' rows, and those of them that were active last time.</summary>
    public (List<QuadraticRow> Rows, List<int> LikelyActive) Cuts()
    {
        List<QuadraticRow> rows = [];
        List<int> likelyActive = [];
        var isMulticut = IsMulticut;
        var newest = model.Cuts.Count > 0 ? model.Cuts[^1].Origin : BundleCut.NoOrigin;
        foreach (var cut in model.Cuts)
        {
            var isUntried = isMulticut && cut.Origin == newest && cut.Term != BundleCut.Domain;
            if (cut.Idle == 0 && !isUntried)
                likelyActive.Add(rows.Count);
            var unit = UnitOf(cut);
            var isDomain = cut.Term == BundleCut.Domain;
            var error = Math.Max((isDomain ? 0 : model.TermValues[cut.Term]) - cut.Level, 0);
            var epigraph = isDomain ? SparseVector.Empty : Below(cut.Term);
            var slope = cut.Slope.Scaled(scaling.Variables, 1 / unit);
            if (isMulticut)
                slope = Padded(slope);
            rows.Add(new QuadraticRow(slope, epigraph, double.NegativeInfinity, error / unit));
        }

        return (rows, likelyActive);
    }

    public void AddRegion(List<QuadraticRow> rows)
    {
        foreach (var row in model.Shape.Region.Rows)
            rows.Add(Polyhedron.OnStep(row, model.Centre, scaling.Variables));
    }

    /// <summary>The terms that are added to each row of the model.</summary>
    public List<int>[] TermsOfRows()
    {
        var terms = Array.ConvertAll(model.Smooth, _ => new List<int>());
        for (var term = 0; term < model.Shape.Terms.Length; term++)
            terms[model.Shape.Terms[term].Row].Add(term);
        return terms;
    }

    /// <summary>The gradient of a row's smooth part, in scaled units.</summary>
    public SparseVector SlopeOf(int row) => model.Smooth[row].Gradient.Scaled(scaling.Variables, 1 / scaling.Rows[row]);

    /// <summary>The multipliers in the problem's own units.</summary>
    /// <param name="scaled">Those of a program that has the cuts first and the rows of X last.</param>
    /// <param name="rows">Those of the model's rows, which are unscaled already.</param>
    public Multipliers Unscale(double[] scaled, double[] rows)
    {
        var cuts = new double[model.Cuts.Count];
        for (var k = 0; k < cuts.Length; k++)
            cuts[k] = Math.Max(scaled[k], 0) * scaling.Rows[0] / UnitOf(model.Cuts[k]);

        var linear = model.Shape.Region.Rows;
        var region = new double[linear.Count];
        var first = scaled.Length - region.Length;
        for (var k = 0; k < region.Length; k++)
            region[k] = scaled[first + k] * scaling.Rows[0] / Polyhedron.UnitOf(linear[k].Slope, scaling.Variables);
        return new Multipliers(rows, model.Normalised(rows, cuts), region);
    }

    private SparseVector Padded(SparseVector slope)
    {
        var variables = model.Centre.Length;
        if (slope.Values.Length == variables || slope.Values.Length < NearlyDense * variables)
            return slope;
        everyVariable ??= [.. Enumerable.Range(0, variables)];
        var values = new double[variables];
        slope.AddTo(values, 1);
        return new SparseVector(everyVariable, values);
    }

    private double UnitOf(BundleCut cut) => cut.Term == BundleCut.Domain
        ? Polyhedron.UnitOf(cut.Slope, scaling.Variables)
        : scaling.Rows[model.Shape.Terms[cut.Term].Row];
}
