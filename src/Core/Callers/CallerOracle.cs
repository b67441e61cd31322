using System.Runtime.CompilerServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Callers;

/// <summary>
/// A caller's own functions as the solver's oracle. It keeps F and its Jacobian at the centre, so a null step calls
/// only h.
/// </summary>
internal sealed class CallerOracle(CompositeProblem problem) : ICompositeOracle
{
    private readonly CompositeFunction[] rows = CallerShape.Rows(problem);
    private readonly Composition[] terms = [.. CallerShape.Rows(problem).SelectMany(row => row.Terms)];
    private readonly CallerDcTerm[] dcTerms = [.. CallerShape.Rows(problem).SelectMany((function, row) =>
        function.DcTerms.Select((term, k) => new CallerDcTerm(term, CallerShape.DcName(problem, row, k))))];

    // The solver keeps the arrays of the points that it may ask about again, so a linearisation lives as long as it is
    // needed.
    private readonly ConditionalWeakTable<double[], Linearisation[]> linearisations = [];

    public ProblemShape Shape { get; } = CallerShape.Of(problem);

    public bool IsCheap => true;

    public int[][]? Couplings() =>
        problem.LinearConstraints.Count > 0 ? null : [[.. Enumerable.Range(0, problem.Start.Count)]];

    public Task<EvaluatedPoint> EvaluateAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var smooth = Array.ConvertAll(rows, row =>
        {
            var gradient = new double[point.Length];
            return new Tangent(row.Smooth?.Invoke(point, gradient) ?? 0, SparseVector.Of(gradient));
        });
        return Task.FromResult(new EvaluatedPoint(point, smooth, CutsAt(new Probe(point, point), approximation)));
    }

    public Task<TermCuts> EvaluateLinearisedAsync(
        Probe probe, Approximation approximation, bool workingSet, CancellationToken cancellation) =>
        Task.FromResult(CutsAt(probe, approximation));

    public Task<Cut[]> CarryAsync(
        Probe origin, CutSource[] sources, Probe move, Approximation approximation, bool workingSet,
        CancellationToken cancellation) =>
        Task.FromResult(Array.ConvertAll(sources, source => CutOf(source.Term, origin, move.Point, approximation)));

    public void CheckConvexity(Probe chord, bool isMajorantBelow) =>
        Array.ForEach(dcTerms, term => term.CheckConvexity(chord));

    public async Task<InputException> ExplainUndefinedAsync(
        double[] point, Approximation approximation, CancellationToken cancellation)
    {
        var at = await EvaluateAsync(point, approximation, cancellation);
        var row = Array.FindIndex(at.Smooth, part => !double.IsFinite(part.Value) || !part.Gradient.IsFinite());
        var cut = Array.Find(at.Terms.Cuts, found => !double.IsFinite(found.Value) || !found.Slope.IsFinite());
        var culprit = row >= 0 ? $"the smooth part of {CallerShape.Name(problem, row)}"
            : $"a term of {CallerShape.Name(problem, cut is null ? 0 : Shape.Terms[cut.Term].Row)}";
        return new InputException($"{culprit} has a value or a gradient that is not finite at the start");
    }

    private TermCuts CutsAt(Probe probe, Approximation approximation) =>
        new([.. Shape.Terms.Select((_, term) => CutOf(term, probe, null, approximation))]);

    /// <summary>
    /// The cut of a term at a probe, with its value there; or carried to a new centre, with its value at that.
    /// </summary>
    private Cut CutOf(int term, Probe probe, double[]? newCentre, Approximation approximation)
    {
        if (term >= terms.Length)
            return dcTerms[term - terms.Length].CutAt(term, probe, newCentre, approximation.Anchor);

        // With z the linearised F at the probe and s ∈ ∂h(z), the cut is h(z) + s·(F − z), for F linearised at either
        // centre.
        var from = Linearised(probe.Centre)[term];
        var step = probe.Displacement();
        double[] z = [.. from.Values], subgradient = new double[z.Length];
        for (var i = 0; i < z.Length; i++)
            z[i] += from.Gradients[i].Dot(step);

        var value = double.IsFinite(z.Largest()) ? terms[term].Outer(z, subgradient) : double.NaN;
        var to = newCentre is null ? from : Linearised(newCentre)[term];
        var slope = new double[step.Length];
        for (var i = 0; i < z.Length; i++)
        {
            to.Gradients[i].AddTo(slope, subgradient[i]);
            value += newCentre is null ? 0 : subgradient[i] * (to.Values[i] - z[i]);
        }

        return new Cut(term, value, SparseVector.Of(slope));
    }

    private Linearisation[] Linearised(double[] centre) =>
        linearisations.GetValue(centre, point => Array.ConvertAll(terms, term => Linearise(term, point)));

    private static Linearisation Linearise(Composition term, double[] point)
    {
        var n = point.Length;
        var values = new double[term.Components];
        var jacobian = new double[term.Components * n];
        term.Inner(point, values, jacobian);
        return new Linearisation(values, [.. values.Select((_, i) => SparseVector.Of(jacobian.AsSpan(i * n, n)))]);
    }

    private sealed record Linearisation(double[] Values, SparseVector[] Gradients);
}
