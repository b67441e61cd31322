using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>The cuts of a form's terms, from a sweep that has all the measures that they need.</summary>
internal sealed class SweepCuts
{
    // A vertex of the master problem has about one active piece for each variable.
    private const int PiecesPerVariable = 2;

    private readonly CompositeForm form;
    private readonly MeasureSweep sweep;
    private readonly Func<int, ValueAndSlope> roots;
    private readonly int[] firstPiece;

    public SweepCuts(CompositeForm form, MeasureSweep sweep)
    {
        (this.form, this.sweep, roots) = (form, sweep, sweep.Evaluate(form.TermKernels));
        firstPiece = new int[form.Terms.Length];
        for (int term = 0, next = form.Terms.Length; term < firstPiece.Length; next += form.Terms[term++].Pieces.Length)
            firstPiece[term] = next;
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
        var (term, factor) = (form.Terms[source.Term], form.Terms[source.Term].Summand.Factor);
        var found = term.Group is { } group
            ? sweep.Values[term.Measures[^1]]!.Groups[group]
            : roots(source.Piece == 0 ? source.Term : firstPiece[source.Term] + source.Piece - 1);
        var slope = factor == 1
            ? found.Slope
            : new SparseVector(found.Slope.Indices, Array.ConvertAll(found.Slope.Values, value => factor * value));
        var value = sweep.Mode == LocalMode.Carried ? found.CarriedValue : found.Value;
        return new Cut(source.Term, factor * value, slope) { Piece = source.Piece };
    }

    /// <summary>The highest piece is the term's own cut. A lower one with no finite slope does the term no harm.</summary>
    private IEnumerable<Cut> RunnersUp(int term) => Enumerable.Range(1, form.Terms[term].Pieces.Length)
        .Select(piece => Of(new CutSource(term, piece)))
        .OrderByDescending(cut => cut.Value)
        .Skip(1)
        .Where(cut => double.IsFinite(cut.Value) && cut.Slope.IsFinite())
        .Take(PiecesPerVariable * form.Inputs.Variables);
}
