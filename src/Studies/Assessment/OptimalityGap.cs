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

/// <summary>Solves a model that a study has derived from the user's.</summary>
internal delegate Task<SolveResult> SolveModel(Model model);

/// <summary>
/// How far a decision is from optimal under the distributions themselves, by the multiple replications of Mak, Morton and Wood
/// (1999). On a new sample, the decision's cost less the sample's optimum is on average at least the true gap.
/// </summary>
/// <param name="Replications">The number of new samples.</param>
/// <param name="Scenarios">The size of each.</param>
/// <param name="Mean">The mean of their gaps.</param>
/// <param name="Bound">A one-sided 95% confidence bound on the true gap, in the objective's units.</param>
internal sealed record OptimalityGap(int Replications, long Scenarios, double Mean, double Bound)
{
    /// <summary>Refuses a model for which the bound would not be valid.</summary>
    public static void Require(Model model)
    {
        if (Objection(model) is { } objection)
            throw new InputException($"replications cannot bound the gap of this model: {objection}");
    }

    /// <exception cref="UnpricedException">A sample could not be solved, or the decision has no cost on it.</exception>
    public static async Task<OptimalityGap> EstimateAsync(
        Model model, double[] point, int replications, SolveModel solve, ParallelOptions parallel)
    {
        var (own, gaps) = (StageFunction.PricingOf(model, point, parallel), new double[replications]);
        for (var m = 0; m < replications; m++)
        {
            var sample = FreshSample.Of(Decisions.StartingAt(model, point), model.Scenarios!.Count, "replication", m);
            var optimum = await solve(sample);
            if (optimum.Status is not (SolveStatus.Optimal or SolveStatus.Stationary))
                throw new UnpricedException($"replication {m + 1} was not solved: {optimum.Message.TrimEnd('.')}");

            // A risk measure's scalars, such as the threshold of cvar, count as part of the decision and keep their values.
            // Fitted anew to each sample they would flatter it, and the bound would be too low.
            var fresh = StageFunction.PricingOf(sample, point, parallel);
            double WithOwnScalars(Node node, PricedMeasure measured)
            {
                if (own.Price(node) is not { IsAverage: true } fitted)
                    return measured.Value;
                var onFresh = fresh.Scenarios.Of(measured.Expression).Mean(fitted.Influence);
                return fitted.Value + onFresh - own.Scenarios.Of(fitted.Expression).Mean(fitted.Influence);
            }

            var cost = fresh.Fold(model.Objective, WithOwnScalars).Value;
            gaps[m] = Math.Max((model.Maximize ? -1 : 1) * (cost - (optimum.Bound ?? optimum.Objective)), 0);
        }

        var reach = Estimate.StudentQuantile(0.95, replications - 1) * gaps.StandardDeviation() / Math.Sqrt(replications);
        return new(replications, model.Scenarios!.Count, gaps.Mean(), gaps.Mean() + reach);
    }

    private static string? Objection(Model model)
    {
        if (!FreshSample.CanBeDrawn(model) || !model.Scenarios!.IsSample)
            return "its scenarios are not sampled";
        if (model.Scenarios.Count > ScenarioValues.MostScenarios)
            return $"it has more than {ScenarioValues.MostScenarios} scenarios";
        if (model.Constraints.FirstOrDefault(constraint => constraint.IsUncertain) is { } uncertain)
            return $"the constraint '{uncertain.Origin.Text}' changes with the sample";
        if (Pricing.MeasuresIn(model.Objective).Find(node => node.Operation is Worst or DroTv or DroWasserstein) is { } extreme)
            return $"{extreme.Operation.Name} depends on the sample's extremes";
        return CompositeForm.Of(model) is { IsConvex: true, Anchoring.HardSets: [] }
            ? null
            : "it is not proved convex, so a sample's optimum may not be found";
    }
}
