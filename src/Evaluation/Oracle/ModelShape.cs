using System.Numerics;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Describes a composite form to the solver.</summary>
internal static class ModelShape
{
    // A first sample is useful once each tail holds this many scenarios, and this many for each variable.
    private const int SmallestTail = 16, TailPerVariable = 2;

    // The scenarios in which a second stage is solved at first, and how many of those a tail must hold.
    private const int FewestSolved = 60, FewestInTail = 6;

    // Less thinning than this would not repay the extra outer iteration.
    private const int LeastThinning = 4;

    /// <summary>A linear constraint may hold means, so X is known only after a pass over the scenarios.</summary>
    public static async Task<ProblemShape> OfAsync(
        CompositeForm form, IScenarioBlocks blocks, Centres centres, CancellationToken cancellation)
    {
        var (model, scenarios) = (form.Model, form.Model.Scenarios?.Count ?? 0);
        var origin = await centres.OriginAsync(scenarios, cancellation);
        var (pieces, rows) = (origin.Evaluate(form.LinearKernels), new List<LinearRow>());
        foreach (var constraint in form.Linear)
        {
            var (piece, source) = (pieces(rows.Count), constraint.Source.Origin);
            if (!double.IsFinite(piece.Value) || !piece.Slope.IsFinite())
                throw await UndefinedPoint.ExplainAsync(form, blocks, origin, cancellation);
            var name = source.Location is { Line: > 0 } place ? $"'{source.Text}' (line {place.Line})" : $"'{source.Text}'";
            var limit = -piece.Value;
            rows.Add(new LinearRow(piece.Slope, constraint.IsEquality ? limit : double.NegativeInfinity, limit, name));
        }

        return new ProblemShape
        {
            Start = [.. model.Variables.SelectMany(variable => variable.Start)],
            Region = new Polyhedron(
                [.. model.Variables.SelectMany(v => v.Lower)], [.. model.Variables.SelectMany(v => v.Upper)], rows),
            Rows = [RowKind.Objective,
                .. form.Nonlinear.Select(constraint => constraint.IsEquality ? RowKind.Equality : RowKind.Inequality)],
            Terms = Array.ConvertAll(form.Terms, term => term.Term),
            IsConvex = form.IsConvex,
            IsDc = form.Anchoring.Length > 0,
            IsAffine = form.IsAffine,
            HasGlobalDomainCuts = form.Functions.TrueForAll(place => place.Function.HasGlobalFeasibilityCuts),
            Smoothing = form.Smoothing,
            Scenarios = scenarios,
            FirstSample = FirstSample(form, centres),
            FirstThinning = FirstThinning(form, centres),
            HasStoredCuts = form.Functions.Count > 0 && form.Functions.TrueForAll(place => place.Function.HasStoredCuts)
                && form.IsConvex && Array.TrueForAll(form.Terms, term => term.Term.Life == CutLife.Global),

            // Beyond this a second stage's data would be lost in rounding beside the decision.
            Divergence = model.SecondStages.Count > 0 ? 1e13 : 1e20,
            LinearSolver = LinearMaster.Solve,
        };
    }

    /// <summary>
    /// The first steps are long, and cost a second stage the most pivots, so they are taken on a few scenarios.
    /// </summary>
    public static int FirstThinning(CompositeForm form, Centres centres)
    {
        if (form.Functions.Count == 0 || !form.Functions.TrueForAll(place => place.Function.CanBeThinned))
            return 1;
        var thinning = (long)(form.Model.Scenarios!.Count / Math.Max(FewestSolved, FewestInTail / ThinnestTail(centres)));
        return thinning < LeastThinning ? 1 : 1 << BitOperations.Log2((ulong)Math.Min(thinning, Chunk.Capacity));
    }

    /// <summary>The size at which a growing sample may begin; null if a part of the scenarios cannot stand for all.</summary>
    public static long? FirstSample(CompositeForm form, Centres centres)
    {
        if (form.Model.Scenarios is not { IsSample: true, HasProbabilities: false } || form.Functions.Count > 0
            || form.Measures.Exists(measure => measure.Node.Operation.Signature!.TakesList))
        {
            return null;
        }

        var wanted = Math.Max(SmallestTail, TailPerVariable * form.Inputs.Variables) / ThinnestTail(centres);
        return (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Clamp(wanted, Chunk.Capacity, 1e15));
    }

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
