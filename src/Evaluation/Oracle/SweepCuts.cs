using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>The cuts of a form's terms, from a sweep that has all the measures that they need.</summary>
internal sealed class SweepCuts
{
    /// <summary>The most pieces that get a cut: twice what is active at a vertex of the master problem.</summary>
    private const int PiecesPerVariable = 2;

    private readonly CompositeForm form;
    private readonly MeasureSweep sweep;
    private readonly Func<int, ValueAndSlope> roots;
    private readonly int[] firstPiece;

    public SweepCuts(CompositeForm form, MeasureSweep sweep)
    {
        this.form = form;
        this.sweep = sweep;
        roots = sweep.Evaluate(form.TermKernels);

        // The roots are the terms, and then the pieces of each in turn.
        firstPiece = new int[form.Terms.Length];
        var next = form.Terms.Length;
        for (var term = 0; term < firstPiece.Length; term++)
        {
            firstPiece[term] = next;
            next += form.Terms[term].Pieces.Length;
        }
    }

    /// <summary>A cut of each term, and then those of the highest pieces.</summary>
    public TermCuts All()
    {
        List<Cut> cuts = [];
        for (var term = 0; term < form.Terms.Length; term++)
            cuts.Add(Of(new CutSource(term)));
        for (var term = 0; term < form.Terms.Length; term++)
        {
            if (form.Terms[term].Pieces.Length > 0)
                cuts.AddRange(RunnersUp(term));
        }

        return new TermCuts([.. cuts]) { DomainCuts = sweep.DomainCuts };
    }

    public Cut Of(CutSource source)
    {
        var term = form.Terms[source.Term];
        var factor = term.Summand.Factor;
        var found = term.Group is { } group
            ? sweep.Values[term.Measures[^1]]!.Groups[group]
            : roots(source.Piece == 0 ? source.Term : firstPiece[source.Term] + source.Piece - 1);
        var slope = factor == 1
            ? found.Slope
            : new SparseVector(found.Slope.Indices, Array.ConvertAll(found.Slope.Values, value => factor * value));
        var value = sweep.Mode == LocalMode.Carried ? found.CarriedValue : found.Value;
        return new Cut(source.Term, factor * value, slope) { Piece = source.Piece };
    }

    /// <summary>The highest piece is the term's own cut. A lower one with no finite slope is left out.</summary>
    private IEnumerable<Cut> RunnersUp(int term) => Enumerable.Range(1, form.Terms[term].Pieces.Length)
        .Select(piece => Of(new CutSource(term, piece)))
        .OrderByDescending(cut => cut.Value)
        .Skip(1)
        .Where(cut => double.IsFinite(cut.Value) && cut.Slope.IsFinite())
        .Take(PiecesPerVariable * form.Inputs.Variables);
}
