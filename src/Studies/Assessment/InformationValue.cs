using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Studies.Assessment;

/// <summary>The objective of another way to decide, and by how much it differs from the optimum.</summary>
/// <param name="Objective">That objective; NaN if it has no finite value.</param>
/// <param name="Difference">How much worse the poorer of the two is.</param>
/// <param name="Note">Why there is no finite value.</param>
internal sealed record Comparison(double Objective, double Difference, string? Note = null);

/// <summary>What it is worth to plan for uncertainty, and what it would be worth to be rid of it.</summary>
internal static class InformationValue
{
    /// <summary>Each scenario is a solve of its own.</summary>
    public const int MostForeseen = 20_000;

    public static void Require(Model model, bool foresight)
    {
        var subject = foresight ? "perfect information" : "the stochastic solution";
        if (Objection(model, foresight) is { } objection)
            throw new InputException($"the value of {subject} is not available for this model: {objection}");
    }

    /// <summary>Plans for the mean of the data, and prices that plan on every scenario.</summary>
    public static async Task<Comparison> OfStochasticSolutionAsync(
        Model model, double optimum, SolveModel solve, ParallelOptions parallel)
    {
        var (data, graph) = (new ScenarioValues(model, _ => null, [], parallel), new Graph());
        double[] means = [.. model.Scenarios!.Columns.Select((_, j) => data.Of(graph.Column(j)).Mean(v => v))];
        var plan = Solved(await solve(WithOneScenario(model, means)), "the problem with mean data");
        try
        {
            var objective = StageFunction.PricingOf(model, Decisions.PointOf(plan), parallel)
                .Estimate(model.Objective, null, withInterval: false).Value;
            return new(objective, Sense(model) * (objective - optimum));
        }
        catch (UnpricedException failure)
        {
            return new(double.NaN, double.PositiveInfinity, $"with the plan for mean data, {failure.Message}");
        }
    }

    /// <summary>Solves each scenario as if it were known beforehand, and takes the expectation.</summary>
    public static async Task<Comparison> OfPerfectInformationAsync(
        Model model, double optimum, SolveModel solve, ParallelOptions parallel)
    {
        var source = model.Scenarios!;
        var terms = new double[source.Count];
        await Parallel.ForAsync(0, terms.Length, parallel, async (scenario, _) =>
        {
            var row = new double[source.Columns.Count + 1];
            row[^1] = 1.0 / terms.Length;
            source.Fill(new(scenario, 1), row, 1);
            terms[scenario] =
                row[^1] * Solved(await solve(WithOneScenario(model, row[..^1])), $"{source.Describe(scenario)} alone").Objective;
        });
        return new(terms.Sum(), Sense(model) * (optimum - terms.Sum()));
    }

    private static string? Objection(Model model, bool foresight)
    {
        if (model.Scenarios is null)
            return "it has no scenarios";
        if (model.Constraints.FirstOrDefault(constraint => constraint.IsUncertain) is { } uncertain)
            return $"the first-stage constraint '{uncertain.Origin.Text}' depends on the scenarios";
        if (Pricing.MeasuresIn(model.Objective).Exists(node => node.Operation == Operations.Total))
            return "its objective has a total";
        if (foresight && !IsExpectation(model.Objective))
            return "its objective is not a plain expectation";

        // In a model of one scenario, mean(demand) would be that scenario's demand, which makes it another problem.
        if (foresight && model.SecondStages.FirstOrDefault(HoldsMeasure) is { } stage)
            return $"the second stage '{stage.Name}' holds a measure";
        var most = foresight ? MostForeseen : ScenarioValues.MostScenarios;
        return model.Scenarios.Count > most ? $"it has more than {most} scenarios; take a sample" : null;
    }

    private static bool HoldsMeasure(SecondStage stage) =>
        Model.Roots(stage.Objective, stage.Constraints).Any(root => root.DependsOn(Dependence.Runtime));

    private static int Sense(Model model) => model.Maximize ? -1 : 1;

    private static SolveResult Solved(SolveResult result, string problem) =>
        result.Status is SolveStatus.Optimal or SolveStatus.Stationary
            ? result
            : throw new UnpricedException($"{problem} was not solved: {result.Message.TrimEnd('.')}");

    private static Model WithOneScenario(Model model, double[] row) => model with
    {
        Scenarios = new TableScenarios(model.Scenarios!.Columns, Array.ConvertAll(row, value => new[] { value }), 1),
    };

    // Whatever has a measure below it must be a mean of measure-free values, or linear in such means.
    private static bool IsExpectation(Node objective) => Graph.Reachable([objective]).TrueForAll(node =>
        !node.DependsOn(Dependence.Runtime) || node.Operation == Operations.Sum || node.Operation == Operations.Subtract
        || (node.Operation == Operations.Mean && !node[0].DependsOn(Dependence.Runtime))
        || (node.Operation == Operations.Multiply
            && Array.Exists(node.Arguments, factor => !factor.DependsOn(Dependence.Runtime)))
        || (node.Operation == Operations.Divide && !node[1].DependsOn(Dependence.Runtime)));
}
