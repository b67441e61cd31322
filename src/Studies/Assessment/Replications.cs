using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using MathNet.Numerics.Statistics;

namespace CompositeOpt.Studies.Assessment;

/// <summary>
/// The multiple replications of Mak, Morton and Wood (1999). On a new sample, a decision's cost less the sample's
/// optimum is on average at least its optimality gap under the distributions themselves.
/// </summary>
internal static class Replications
{
    /// <summary>The one-sided confidence of the bound, which is the level of every interval in a study.</summary>
    private const double Confidence = 0.95;

    /// <summary>Refuses a model for which the bound would not be valid.</summary>
    public static void Require(Model model)
    {
        if (Objection(model) is { } objection)
            throw new InputException($"replications cannot bound the gap of this model: {objection}");
    }

    /// <exception cref="UnpricedException">A sample could not be solved, or the decision has no cost on it.</exception>
    public static async Task<OptimalityGap> EstimateGapAsync(
        Model model, double[] point, int replications, SolveModel solve, ParallelOptions parallel)
    {
        var scenarios = model.Scenarios!.Count;
        var sense = model.Maximize ? -1 : 1;
        var own = StageFunction.PricingOf(model, point, parallel);
        var gaps = new double[replications];
        for (var m = 0; m < replications; m++)
        {
            var sample = FreshSample.Of(Decisions.StartingAt(model, point), scenarios, "replication", m);
            var optimum = await solve(sample).ConfigureAwait(false);
            if (!optimum.Status.IsSolved())
                throw new UnpricedException($"replication {m + 1} was not solved: {optimum.Message.TrimEnd('.')}");
            var cost = Cost(model.Objective, own, StageFunction.PricingOf(sample, point, parallel));
            gaps[m] = Math.Max(sense * (cost - (optimum.Bound ?? optimum.Objective)), 0);
        }

        var score = Estimate.StudentQuantile(Confidence, replications - 1);
        var margin = score * gaps.StandardDeviation() / Math.Sqrt(replications);
        return new(replications, scenarios, gaps.Mean(), gaps.Mean() + margin);
    }

    // A risk measure's scalars, such as the threshold of cvar, count as part of the decision and keep their values.
    // Fitted anew to each sample they would flatter it, and the bound would be too low.
    private static double Cost(Node objective, Pricing own, Pricing fresh)
    {
        double WithOwnScalars(Node node, PricedMeasure measured)
        {
            if (own.Price(node) is not { IsAverage: true } fitted)
                return measured.Value;
            var onFresh = fresh.Scenarios.Of(measured.Expression).Mean(fitted.Influence);
            return fitted.Value + onFresh - own.Scenarios.Of(fitted.Expression).Mean(fitted.Influence);
        }

        return fresh.Fold(objective, WithOwnScalars).Value;
    }

    private static string? Objection(Model model)
    {
        if (!FreshSample.CanBeDrawn(model) || !model.Scenarios!.IsSample)
            return "its scenarios are not sampled";
        if (model.Scenarios.Count > ScenarioValues.MostScenarios)
            return $"it has more than {ScenarioValues.MostScenarios} scenarios";
        if (model.Constraints.FirstOrDefault(constraint => constraint.IsUncertain) is { } uncertain)
            return $"the constraint '{uncertain.Origin.Text}' changes with the sample";
        var measures = Pricing.MeasuresIn(model.Objective);
        if (measures.Find(node => node.Operation is Worst or DroTv or DroWasserstein) is { } extreme)
            return $"{extreme.Operation.Name} depends on the sample's extremes";
        return CompositeForm.Of(model) is { IsConvex: true, Anchoring.HardSets: [] }
            ? null
            : "it is not proved convex, so a sample's optimum may not be found";
    }
}
