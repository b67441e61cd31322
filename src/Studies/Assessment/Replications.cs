using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Studies.Interrupting;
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
    public static void Require(Model model, CancellationToken cancellation = default)
    {
        if (Interruptible.Run(() => Objection(model), cancellation) is { } objection)
            throw new InputException($"replications cannot bound the gap of this model: {objection}");
    }

    /// <exception cref="UnpricedException">A sample got no proved bound, or the decision has no cost on it.</exception>
    public static async Task<OptimalityGap> EstimateGapAsync(
        Model model, double[] point, int replications, SolveModel solve, Pricer pricer)
    {
        var scenarios = model.Scenarios!.Count;
        var sense = model.Maximize ? -1 : 1;
        var own = pricer.At(model, point);
        var gaps = new double[replications];
        for (var m = 0; m < replications; m++)
        {
            var sample = FreshSample.Of(Decisions.StartingAt(model, point), scenarios, "replication", m);
            var bound = BoundOf(await solve(sample).ConfigureAwait(false), $"replication {m + 1}");
            var cost = Cost(model.Objective, own, pricer.At(sample, point));
            if (!double.IsFinite(cost))
                throw new UnpricedException($"the objective is undefined at this decision in replication {m + 1}");
            gaps[m] = Math.Max(sense * (cost - bound), 0);
        }

        var score = Estimate.StudentQuantile(Confidence, replications - 1);
        var margin = score * gaps.StandardDeviation() / Math.Sqrt(replications);
        return new(replications, scenarios, gaps.Mean(), gaps.Mean() + margin);
    }

    // The objective that a solve reached may be short of the sample's optimum, and would then make the gap too small.
    private static double BoundOf(SolveResult result, string replication)
    {
        if (!result.Status.IsSolved())
            throw new UnpricedException($"{replication} was not solved: {result.Message.TrimEnd('.')}");
        return result.Bound ?? throw new UnpricedException($"{replication} got no proved bound on its optimum");
    }

    // A risk measure's scalars, such as the threshold of cvar, count as part of the decision and keep their values.
    // Fitted anew to each sample they would flatter it, and the bound would be too low.
    private static double Cost(Node objective, Pricing own, Pricing fresh)
    {
        double WithOwnScalars(Node node, PricedMeasure measured)
        {
            if (own.Price(node) is not { IsAverage: true } fitted)
                return measured.Value;
            var onOwn = own.Scenarios.Of(fitted.Expression).Mean(fitted.Influence);
            var onFresh = fresh.Scenarios.Of(measured.Expression).Mean(fitted.Influence);
            return fitted.Value + onFresh - onOwn;
        }

        return fresh.Fold(objective, WithOwnScalars).Value;
    }

    private static string? Objection(Model model)
    {
        if (!FreshSample.CanBeDrawn(model) || !model.Scenarios!.IsSample)
            return "its scenarios are not sampled";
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
