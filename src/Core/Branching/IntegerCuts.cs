using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// The cuts of the integer L-shaped method (Laporte and Louveaux, 1993), for second stages with integer variables whose
/// links all have two values.
/// </summary>
/// <remarks>
/// Let d(x) count the links that differ from those of a point x̂, which is linear in x. Let c be a cut of a term's
/// relaxation at x̂, and Δ what whole numbers add to the term there. Then c + Δ(1 − d) is exact where d = 0, and
/// elsewhere lies below c. That needs no bound on the term, and holds under any measure that rises with the stages.
/// Where a stage has no whole solution, the cut is d ≥ 1.
/// </remarks>
/// <param name="links">The variables on which the terms with such stages depend, in rising order.</param>
/// <param name="root">Their two values.</param>
internal sealed class IntegerCuts(int[] links, Box root)
{
    /// <summary>
    /// For the links of each point that has been solved, the Δ of each term; none if it is infeasible.
    /// </summary>
    public Dictionary<string, double[]> Excesses { get; } = [];

    public bool Knows(double[] point) => Excesses.ContainsKey(KeyOf(point));

    /// <summary>Notes the actual problem at a point, beside its relaxation there.</summary>
    public void Note(EvaluatedPoint actual, EvaluatedPoint relaxed, int terms)
    {
        var excesses = actual.Terms.Values(terms).Zip(relaxed.Terms.Values(terms), (a, r) => Math.Max(a - r, 0));
        Excesses[KeyOf(actual.Point)] = actual.Terms.DomainCuts.Length > 0 ? [] : [.. excesses];
    }

    /// <summary>
    /// The actual problem at a point whose links are known, with cuts that hold at every whole point.
    /// </summary>
    public EvaluatedPoint Lift(EvaluatedPoint relaxed)
    {
        var point = relaxed.Point;
        var excesses = Excesses[KeyOf(point)];

        // The slope of 1 − d.
        var slope = new SparseVector(links, Array.ConvertAll(links, j => point[j] > root.Lower[j] ? 1.0 : -1));
        if (excesses.Length == 0)
            return relaxed with { Terms = new([]) { DomainCuts = [new DomainCut(1, slope, "whole numbers")] } };

        Cut Lifted(Cut cut) => excesses[cut.Term] is not 0 and var excess
            ? new Cut(cut.Term, cut.Value + excess, cut.Slope.Plus(excess, slope))
            : cut;
        return relaxed with { Terms = new TermCuts(Array.ConvertAll(relaxed.Terms.Highest(excesses.Length), Lifted)) };
    }

    private string KeyOf(double[] point) => new(Array.ConvertAll(links, j => point[j] > root.Lower[j] ? '1' : '0'));
}
