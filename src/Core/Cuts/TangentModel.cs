using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Cuts;

/// <summary>
/// A model of a convex problem from the tangents at any number of points. Each row's smooth part becomes one more term,
/// so that it too has cuts. An equality is affine, and stays as it is.
/// </summary>
internal sealed class TangentModel
{
    /// <summary>A cut that exceeds the model by less than this part of its own terms is one that it has.</summary>
    private const double SameValue = 1e-10;

    private readonly ProblemShape problem, shape;

    // The row of each added term.
    private readonly int[] curved;
    private List<BundleCut> cuts;

    /// <param name="problem">The problem.</param>
    /// <param name="centre">Its value at the first centre.</param>
    /// <param name="known">Cuts of its own terms, about that centre.</param>
    public TangentModel(ProblemShape problem, EvaluatedPoint centre, IEnumerable<BundleCut> known)
    {
        this.problem = problem;
        var rows = Enumerable.Range(0, problem.IsAffine ? 0 : problem.Rows.Length);
        curved = [.. rows.Where(row => problem.Rows[row] != RowKind.Equality)];
        shape = problem with { Terms = [.. problem.Terms, .. curved.Select(row => new Term(row, CutLife.Global))] };
        Centre = centre;
        cuts = [.. known.Select(cut => cut.Copy()), .. SmoothCuts(centre).Select(AtCentre)];
    }

    public EvaluatedPoint Centre { get; private set; }

    public LocalModel Current()
    {
        Tangent[] smooth = [.. Centre.Smooth];
        foreach (var row in curved)
            smooth[row] = new Tangent(0, SparseVector.Empty);
        var smoothValues = curved.Select(row => Centre.Smooth[row].Value);
        double[] values = [.. Centre.Terms.Values(problem.Terms.Length), .. smoothValues];
        return new LocalModel(shape, Centre.Point, smooth, values, [.. cuts]);
    }

    /// <summary>
    /// Adds those cuts from a point that raise the model at a way's end, and any that bound the domain.
    /// </summary>
    public void Add(EvaluatedPoint at, double[] way)
    {
        var displacement = new Probe(Centre.Point, at.Point).Displacement();
        foreach (var cut in problem.HasGlobalDomainCuts ? at.Terms.DomainCuts : [])
            cuts.Add(BundleCut.Through(cut, displacement));
        if (!at.IsFinite())
            return;

        var modelled = Current().TermsAt(way);
        foreach (var cut in at.Terms.Cuts.Concat(SmoothCuts(at)))
        {
            var restated = BundleCut.Through(cut, displacement, BundleCut.NoOrigin);
            if (restated.Level + restated.Slope.Dot(way) > modelled[cut.Term])
                cuts.Add(restated);
        }
    }

    /// <summary>Adds the tangent of every smooth part at a point, and the cuts that raise a term there.</summary>
    public void AddAll(EvaluatedPoint at)
    {
        var displacement = new Probe(Centre.Point, at.Point).Displacement();
        var modelled = problem.Terms.Length > 0 ? Current().TermsAt(displacement) : [];
        bool Raises(Cut cut) => cut.Value > modelled[cut.Term] + (SameValue * cut.Slope.Size(at.Point));
        foreach (var cut in at.Terms.Cuts.Where(Raises).Concat(SmoothCuts(at)))
            cuts.Add(BundleCut.Through(cut, displacement, BundleCut.NoOrigin));
    }

    /// <summary>Restates the model about another point.</summary>
    public void MoveTo(EvaluatedPoint centre)
    {
        var displacement = new Probe(Centre.Point, centre.Point).Displacement();
        cuts = cuts.ConvertAll(cut => cut.Moved(displacement));
        cuts.AddRange(centre.Terms.Cuts.Concat(SmoothCuts(centre)).Select(AtCentre));
        Centre = centre;
    }

    /// <summary>
    /// Notes which cuts a program on the model found active, so that the next one can start from them.
    /// </summary>
    public void Note(Multipliers multipliers)
    {
        for (var k = 0; k < multipliers.Cuts.Length; k++)
            cuts[k].Idle = multipliers.Cuts[k] > 0 ? 0 : 1;
    }

    private static BundleCut AtCentre(Cut cut) => BundleCut.AtCentre(cut, BundleCut.NoOrigin);

    private IEnumerable<Cut> SmoothCuts(EvaluatedPoint at) =>
        curved.Select((row, k) => new Cut(problem.Terms.Length + k, at.Smooth[row].Value, at.Smooth[row].Gradient));
}
