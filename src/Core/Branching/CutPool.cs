using System.Runtime.CompilerServices;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Branching;

/// <summary>The function <c>Constant + Slope·x</c>, which lies below its term at every feasible point.</summary>
/// <param name="term">The term; or <see cref="BundleCut.Domain"/> for a function that is at most 0 there.</param>
/// <param name="constant">Its value at 0.</param>
/// <param name="slope">Its slope.</param>
internal sealed class PooledCut(int term, double constant, SparseVector slope)
{
    public int Term => term;

    public double Constant => constant;

    public SparseVector Slope => slope;

    /// <summary>Whether it is a row of the nodes' linear program.</summary>
    public bool IsLoaded { get; set; }

    /// <summary>When it was made or last loaded, by the pool's count.</summary>
    public long LastUsed { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double[] point) => constant + Dense.Dot(slope, point);
}

/// <summary>
/// The cuts of a convex problem, which hold in every node. Each row's smooth part counts as one more term, after the
/// problem's own, so that a row is a sum of terms.
/// </summary>
internal sealed class CutPool
{
    /// <summary>
    /// Every node looks through the pool, so it holds only so many cuts for each term and variable, and some more.
    /// </summary>
    private const int CutsPerTerm = 40, CutsPerVariable = 40, LeastRoom = 1000;

    private readonly ProblemShape problem;
    private readonly PooledCut?[] newest;
    private readonly int room;
    private long clock;

    public CutPool(ProblemShape problem)
    {
        this.problem = problem;
        var smooth = Enumerable.Range(0, problem.Rows.Length).Select(row => new Term(row, CutLife.Global));
        Shape = problem with { Terms = [.. problem.Terms, .. smooth] };
        newest = new PooledCut?[Shape.Terms.Length];
        room = LeastRoom + (CutsPerTerm * newest.Length) + (CutsPerVariable * problem.Start.Length);
    }

    /// <summary>The problem with its smooth parts as terms.</summary>
    public ProblemShape Shape { get; }

    public List<PooledCut> Cuts { get; } = [];

    /// <summary>Whether every term has a cut.</summary>
    public bool IsComplete => !newest.Contains(null);

    public PooledCut NewestOf(int term) => newest[term]!;

    /// <summary>Adds the cuts of a point, apart from those that a model already has there.</summary>
    /// <param name="at">The point. Its smooth parts may be left out.</param>
    /// <param name="modelled">The value that a model gives each term there; null to add every cut.</param>
    public void Add(EvaluatedPoint at, double[]? modelled = null)
    {
        foreach (var cut in at.Terms.DomainCuts)
            Add(new Cut(BundleCut.Domain, cut.Value, cut.Slope), at.Point, null);
        foreach (var cut in at.Terms.Cuts)
            Add(cut, at.Point, modelled);
        for (var row = 0; row < at.Smooth.Length; row++)
        {
            var term = problem.Terms.Length + row;
            if (!problem.IsAffine || newest[term] is null)
                Add(new Cut(term, at.Smooth[row].Value, at.Smooth[row].Gradient), at.Point, modelled);
        }

        if (Cuts.Count > room)
            DropOldest();
    }

    public void Add(PooledCut cut)
    {
        Use(cut);
        Cuts.Add(cut);
        if (cut.Term != BundleCut.Domain)
            newest[cut.Term] = cut;
    }

    public void Use(PooledCut cut) => cut.LastUsed = clock++;

    private void Add(Cut cut, double[] point, double[]? modelled)
    {
        if (!double.IsFinite(cut.Value) || EvaluatedPoint.IsUnbounded(cut.Value) || !cut.Slope.IsFinite())
            return;
        if (modelled is not null && cut.Value <= modelled[cut.Term] + LinearSlack(cut, point))
            return;
        var restated = BundleCut.Through(cut, point, BundleCut.NoOrigin);
        Add(new PooledCut(cut.Term, restated.Level, cut.Slope));
    }

    /// <summary>
    /// A cut that exceeds a model by less than the error of a second stage's solve is one that it has.
    /// </summary>
    private static double LinearSlack(Cut cut, double[] point) =>
        LinearCheck.Accuracy * (Math.Abs(cut.Value) + cut.Slope.Size(point));

    /// <summary>Drops a quarter of the room. The oracle gives such a cut again if a node needs it.</summary>
    private void DropOldest()
    {
        var ages = Cuts.ConvertAll(cut => cut.LastUsed);
        ages.Sort();
        var oldestKept = ages[^(room * 3 / 4)];
        bool IsKept(PooledCut cut) =>
            cut.LastUsed >= oldestKept || cut.IsLoaded || (cut.Term != BundleCut.Domain && newest[cut.Term] == cut);
        Cuts.RemoveAll(cut => !IsKept(cut));
    }
}
