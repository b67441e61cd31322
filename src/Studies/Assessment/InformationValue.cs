using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Studies.Assessment;

/// <summary>What it is worth to plan for uncertainty, and what it would be worth to be rid of it.</summary>
internal static class InformationValue
{
    /// <summary>Each scenario is a solve of its own, and this many take minutes.</summary>
    public const int MostForeseen = 20_000;

    /// <summary>Refuses a model for which the value has no meaning, or would take too long.</summary>
    /// <param name="model">The model.</param>
    /// <param name="foresight">Whether it is that of perfect information, and not of the stochastic solution.</param>
    public static void Require(Model model, bool foresight)
    {
        var subject = foresight ? "perfect information" : "the stochastic solution";
        if (Objection(model, foresight) is { } objection)
            throw new InputException($"the value of {subject} is not available for this model: {objection}");
    }

    /// <summary>Plans for the mean of the data, and prices that plan on every scenario.</summary>
    public static async Task<Comparison> OfStochasticSolutionAsync(
        Model model, SolveResult solution, SolveModel solve, Pricer pricer)
    {
        var data = pricer.At(model, []).Scenarios;
        var graph = new Graph();
        double MeanOf(int column) => data.Of(graph.Column(column)).Mean(OutcomeFunction.Identity);
        double[] means = [.. Enumerable.Range(0, model.Scenarios!.Columns.Count).Select(MeanOf)];
        var plan = await solve(WithOneScenario(model, means)).ConfigureAwait(false);
        RequireSolved(plan, "the problem with mean data");
        var isProved = IsProved(solution) && IsProved(plan);
        try
        {
            var point = Decisions.PointOf(plan);
            var tails = TailTarget.NeedImportance(model) ? new TailSample(model, point, pricer) : null;
            var pricing = tails?.Pricing ?? pricer.At(model, point);
            var objective = pricing.Estimate((tails?.Model ?? model).Objective, null, withInterval: false).Value;
            return new(objective, Sense(model) * (objective - solution.Objective), isProved);
        }
        catch (UnpricedException failure)
        {
            var note = $"with the plan for mean data, {failure.Message}";
            return new(double.NaN, double.PositiveInfinity, isProved, note);
        }
    }

    /// <summary>Solves each scenario as if it were known beforehand, and takes the expectation.</summary>
    public static async Task<Comparison> OfPerfectInformationAsync(
        Model model, SolveResult solution, SolveModel solve, Pricer pricer)
    {
        var source = model.Scenarios!;
        var terms = new double[source.Count];
        var areProved = new bool[source.Count];
        await Parallel.ForAsync(0, terms.Length, pricer.Parallel, async (scenario, _) =>
        {
            // The last entry is an equal probability, unless the scenario writes its own over it.
            var row = new double[source.Columns.Count + 1];
            row[^1] = 1.0 / terms.Length;
            source.Fill(new(scenario, 1), row, 1);
            var alone = await solve(WithOneScenario(model, row[..^1])).ConfigureAwait(false);
            RequireSolved(alone, $"{source.Describe(scenario)} alone");
            terms[scenario] = row[^1] * alone.Objective;
            areProved[scenario] = IsProved(alone);
        }).ConfigureAwait(false);
        var expectation = terms.Sum();
        var isProved = IsProved(solution) && !areProved.Contains(false);
        return new(expectation, Sense(model) * (solution.Objective - expectation), isProved);
    }

    private static string? Objection(Model model, bool foresight)
    {
        if (model.Scenarios is null)
            return "it has no scenarios";
        if (model.Constraints.FirstOrDefault(constraint => constraint.IsUncertain) is { } uncertain)
            return $"the first-stage constraint '{uncertain.Origin.Text}' depends on the scenarios";
        if (Pricing.MeasuresIn(model.Objective).Exists(node => node.Operation == Operations.Total))
            return "its objective has a total";
        if (foresight && !Graph.Reachable([model.Objective]).TrueForAll(IsLinearInMeans))
            return "its objective is not a plain expectation";

        // In a model of one scenario, mean(demand) would be that scenario's demand, which makes it another problem.
        if (foresight && model.SecondStages.FirstOrDefault(HoldsMeasure) is { } stage)
            return $"the second stage '{stage.Name}' holds a measure";
        var most = foresight ? MostForeseen : PriceLayout.MostScenarios;
        return model.Scenarios.Count > most ? $"it has more than {most} scenarios; take a sample" : null;
    }

    private static bool HoldsMeasure(SecondStage stage) =>
        Model.Roots(stage.Objective, stage.Constraints).Any(HoldsMeasure);

    private static bool HoldsMeasure(Node node) => node.DependsOn(Dependence.Runtime);

    /// <summary>Whether a node has no measure below it, is a mean of what has none, or is linear in such.</summary>
    private static bool IsLinearInMeans(Node node)
    {
        var operation = node.Operation;
        return !HoldsMeasure(node) || operation == Operations.Sum || operation == Operations.Subtract
            || (operation == Operations.Mean && !HoldsMeasure(node[0]))
            || (operation == Operations.Multiply && !Array.TrueForAll(node.Arguments, HoldsMeasure))
            || (operation == Operations.Divide && !HoldsMeasure(node[1]));
    }

    private static int Sense(Model model) => model.Maximize ? -1 : 1;

    private static bool IsProved(SolveResult result) => result.Status == SolveStatus.Optimal;

    private static void RequireSolved(SolveResult result, string problem)
    {
        if (!result.Status.IsSolved())
            throw new UnpricedException($"{problem} was not solved: {result.Message.TrimEnd('.')}");
    }

    private static Model WithOneScenario(Model model, double[] row)
    {
        var columns = Array.ConvertAll(row, value => new[] { value });
        return model with { Scenarios = new TableScenarios(model.Scenarios!.Columns, columns, 1) };
    }
}
