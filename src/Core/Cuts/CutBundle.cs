using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Cuts;

/// <summary>The cuts of the lower model, and the rules by which they come and go.</summary>
internal sealed class CutBundle
{
    /// <summary>A vertex of the master has a cut for each variable and term, and there is room for so many.</summary>
    private const int Vertices = 3;

    /// <summary>So many more cuts cost a small master problem next to nothing.</summary>
    private const int LeastRoom = 40;

    public List<BundleCut> Cuts { get; init; } = [];

    /// <summary>The probes at which the cuts were found.</summary>
    public Dictionary<int, Probe> Origins { get; init; } = [];

    public int NextOrigin { get; set; }

    /// <summary>Adds the centre's own cuts, which stay until the centre moves.</summary>
    public void AddAtCentre(IEnumerable<Cut> cuts, double[] centre)
    {
        var origin = Remember(new Probe(centre, centre));
        var fresh = cuts.Select(cut => BundleCut.AtCentre(cut, origin)).ToList();
        var byTerm = fresh.ToLookup(cut => cut.Term);
        Cuts.RemoveAll(old => byTerm[old.Term].Any(cut => old.Slope.Values.SequenceEqual(cut.Slope.Values)
            && old.Slope.Indices.SequenceEqual(cut.Slope.Indices)));
        foreach (var old in Cuts)
            old.IsCentres = false;
        Cuts.AddRange(fresh);
    }

    /// <summary>Adds a cut whose value is given at the centre, though it was found at an earlier probe.</summary>
    public void AddCarried(Cut cut, int origin, Probe probe)
    {
        Cuts.Add(new() { Term = cut.Term, Piece = cut.Piece, Level = cut.Value, Slope = cut.Slope, Origin = origin });
        Origins[origin] = probe;
    }

    /// <summary>Adds those cuts that raise the model at the probe's point, and says whether any did.</summary>
    public bool Add(IEnumerable<Cut> cuts, IEnumerable<DomainCut> domainCuts, Probe probe, LocalModel model)
    {
        var displacement = probe.Displacement();
        var before = Cuts.Count;
        var origin = Remember(probe);
        var modelled = model.TermsAt(displacement);
        foreach (var cut in cuts)
        {
            if (cut.Value > modelled[cut.Term] + (2 * BundleCut.Rounding(cut.Value, cut.Slope, displacement)))
                Cuts.Add(BundleCut.Through(cut, displacement, origin));
        }

        foreach (var cut in domainCuts)
            Cuts.Add(BundleCut.Through(cut, displacement));
        return Cuts.Count > before;
    }

    /// <summary>
    /// Drops cuts after a master problem. Each policy keeps the centre's cuts, and either every active cut or their
    /// aggregate, which with the cut that the step adds is the paper's condition on the next model.
    /// </summary>
    public void Prune(Evidence solved, BundlePolicy policy)
    {
        var multipliers = solved.Multipliers.Cuts;
        for (var k = 0; k < multipliers.Length; k++)
            solved.Model.Cuts[k].Idle = multipliers[k] > 0 ? 0 : solved.Model.Cuts[k].Idle + 1;

        if (policy == BundlePolicy.Economical)
            ReplaceByAggregates(solved);
        else if (policy == BundlePolicy.Active)
            DropLongIdle(room: LeastRoom + (Vertices * (solved.Model.Centre.Length + solved.Model.TermValues.Length)));

        var used = Cuts.Select(cut => cut.Origin).ToHashSet();
        foreach (var origin in Origins.Keys.Where(origin => !used.Contains(origin)).ToList())
            Origins.Remove(origin);
    }

    /// <summary>Restates the cuts that hold everywhere about a new centre, and drops the others.</summary>
    public void MoveCentre(Probe move, Func<BundleCut, bool> holdsEverywhere)
    {
        var displacement = move.Displacement();
        Cuts.RemoveAll(cut => !holdsEverywhere(cut));
        for (var k = 0; k < Cuts.Count; k++)
            Cuts[k] = Cuts[k].Moved(displacement);
    }

    private int Remember(Probe probe)
    {
        Origins[NextOrigin] = probe;
        return NextOrigin++;
    }

    private void DropLongIdle(int room)
    {
        if (Cuts.Count <= room)
            return;
        var idleness = Cuts.ConvertAll(cut => cut.Idle);
        idleness.Sort();
        var tooLong = Math.Max(idleness[room], 2);
        Cuts.RemoveAll(cut => cut.Idle >= tooLong && !cut.IsCentres && cut.Term != BundleCut.Domain);
    }

    private void ReplaceByAggregates(Evidence solved)
    {
        var old = solved.Model.Cuts;
        var multipliers = solved.Multipliers.Cuts;
        var dropped = old.Where(cut => !cut.IsCentres && cut.Term != BundleCut.Domain).ToHashSet();
        Cuts.RemoveAll(dropped.Contains);
        var active = Enumerable.Range(0, old.Count).Where(k => multipliers[k] > 0 && old[k].Term != BundleCut.Domain);
        foreach (var term in active.GroupBy(k => old[k].Term).Where(term => term.Any(k => !old[k].IsCentres)))
        {
            var total = term.Sum(k => multipliers[k]);
            var slope = new double[solved.Model.Centre.Length];
            foreach (var k in term)
                old[k].Slope.AddTo(slope, multipliers[k] / total);
            Cuts.Add(new BundleCut
            {
                Term = term.Key,
                Level = term.Sum(k => multipliers[k] * old[k].Level) / total,
                Slope = SparseVector.Of(slope),
            });
        }
    }
}
