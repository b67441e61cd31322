using System.Numerics;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Describes a composite form to the solver.</summary>
internal static class ModelShape
{
    /// <summary>A first sample is useful once each tail holds this many scenarios, and so many a variable.</summary>
    private const int SmallestTail = 16, TailPerVariable = 2;

    /// <summary>A first sample of this size exceeds any model's scenarios, and still fits a whole number.</summary>
    private const double LargestFirstSample = 1e15;

    /// <summary>The scenarios in which a second stage is solved at first, and how many a tail must hold.</summary>
    private const int FewestSolved = 60, FewestInTail = 6;

    /// <summary>Less thinning than this would not repay the extra outer iteration.</summary>
    private const int LeastThinning = 4;

    /// <summary>The size from which iterates count as diverging. Solvers commonly take it for infinity.</summary>
    private const double Divergence = 1e20;

    /// <summary>The same with a second stage, whose data would be lost in rounding beside a larger decision.</summary>
    private const double DivergenceWithStages = 1e13;

    /// <summary>Beyond this its cuts are lost too: a slope that falls as 1/x can no longer be told from 0.</summary>
    private const double HorizonWithStages = 1e17;

    /// <summary>A linear constraint may hold means, so X is known only after a pass over the scenarios.</summary>
    public static async Task<ProblemShape> OfAsync(
        CompositeForm form, IScenarioBlocks blocks, Centres centres, CancellationToken cancellation)
    {
        var model = form.Model;
        var scenarios = model.Scenarios?.Count ?? 0;
        var origin = await centres.OriginAsync(scenarios, cancellation);
        var computed = ComputedForms(form, origin);
        List<LinearRow> rows = [];
        foreach (var constraint in form.Linear)
        {
            var (constant, slope) = form.LinearForms[rows.Count] ?? computed.Dequeue();
            if (!double.IsFinite(constant) || !slope.IsFinite())
                throw await UndefinedPoint.ExplainAsync(form, blocks, origin, cancellation);
            var limit = -constant;
            var lower = constraint.IsEquality ? limit : double.NegativeInfinity;
            rows.Add(new LinearRow(slope, lower, limit, NameOf(constraint)));
        }

        return new ProblemShape
        {
            Start = [.. model.Variables.SelectMany(variable => variable.Start)],
            Region = new Polyhedron(form.Bounds.Lower, form.Bounds.Upper, rows),
            Rows = [RowKind.Objective, .. form.Nonlinear.Select(KindOf)],
            Terms = Array.ConvertAll(form.Terms, term => term.Term),
            IsConvex = form.IsConvex,
            IsDc = form.Anchoring.Length > 0,
            IsAffine = form.IsAffine,
            HasGlobalDomainCuts = form.Functions.TrueForAll(place => place.Function.HasGlobalFeasibilityCuts),
            Smoothing = form.Smoothing,
            Scenarios = scenarios,
            FirstSample = FirstSample(form, centres),
            HasAveragedTerms = Array.TrueForAll(form.Terms, term => IsAveraged(form, centres, term)),
            FirstThinning = FirstThinning(form, centres),
            HasStoredCuts = HasStoredCuts(form),
            MayFail = form.Functions.Count > 0,
            Divergence = model.SecondStages.Count > 0 ? DivergenceWithStages : Divergence,
            Horizon = model.SecondStages.Count > 0 ? HorizonWithStages : double.PositiveInfinity,
        };
    }

    /// <summary>
    /// The first steps are long, and cost a second stage the most pivots, so they are taken on a few scenarios.
    /// </summary>
    public static int FirstThinning(CompositeForm form, Centres centres)
    {
        if (form.Functions.Count == 0 || !form.Functions.TrueForAll(place => place.Function.CanBeThinned))
            return 1;
        var solved = Math.Max(FewestSolved, FewestInTail / ThinnestTail(centres));
        var thinning = (long)(form.Model.Scenarios!.Count / solved);
        return thinning < LeastThinning ? 1 : 1 << BitOperations.Log2((ulong)Math.Min(thinning, Chunk.Capacity));
    }

    /// <summary>The size at which a growing sample may begin; null if some scenarios cannot stand for all.</summary>
    public static long? FirstSample(CompositeForm form, Centres centres)
    {
        if (form.Model.Scenarios is not { IsSample: true, HasProbabilities: false } || form.Functions.Count > 0
            || form.Measures.Exists(measure => measure.Node.Operation.Signature!.TakesList))
        {
            return null;
        }

        var wanted = Math.Max(SmallestTail, TailPerVariable * form.Inputs.Variables) / ThinnestTail(centres);
        return (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Clamp(wanted, Chunk.Capacity, LargestFirstSample));
    }

    /// <summary>The linear constraints whose coefficients cannot be read off, in order.</summary>
    private static Queue<AffineForm> ComputedForms(CompositeForm form, MeasureSweep origin)
    {
        var pieces = Enumerable.Range(0, form.LinearForms.Count(known => known is null))
            .Select(origin.Evaluate(form.LinearKernels));
        return new(pieces.Select(piece => new AffineForm(piece.Value, piece.Slope)));
    }

    private static string NameOf(StandardConstraint constraint)
    {
        var origin = constraint.Source.Origin;
        return origin.Location is { Line: > 0 } place ? $"'{origin.Text}' (line {place.Line})" : $"'{origin.Text}'";
    }

    private static RowKind KindOf(StandardConstraint constraint) =>
        constraint.IsEquality ? RowKind.Equality : RowKind.Inequality;

    /// <summary>Whether a term is one measure, and not a worst case, which a single scenario decides.</summary>
    private static bool IsAveraged(CompositeForm form, Centres centres, FormTerm term) =>
        term.Measures is [.., var last] && form.Measures[last].Node == term.Summand.Atom
        && centres.Evaluators[last].Tail > 0;

    private static bool HasStoredCuts(CompositeForm form) =>
        form.Functions.Count > 0 && form.Functions.TrueForAll(place => place.Function.HasStoredCuts)
        && form.IsConvex && Array.TrueForAll(form.Terms, term => term.Term.Life == CutLife.Global);

    /// <summary>The least probability that decides a measure. A worst case, which has none, is left out.</summary>
    private static double ThinnestTail(Centres centres)
    {
        double thinnest = 1;
        foreach (var evaluator in centres.Evaluators)
        {
            if (evaluator.Tail > 0)
                thinnest = Math.Min(thinnest, evaluator.Tail);
        }

        return thinnest;
    }
}
