using System.Globalization;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Studies.Interrupting;
using CompositeOpt.Studies.Outcomes;
using CompositeOpt.Studies.Points;

namespace CompositeOpt;

/// <summary>What the second stages of a problem do in each scenario, once the first stage is decided.</summary>
public sealed class SecondStageTable
{
    /// <summary>Each stage has these columns before those of its variables.</summary>
    private static readonly string[] LeadingColumns = ["cost", "weight"];

    private readonly Model model;

    internal SecondStageTable(Model model)
    {
        if (model.SecondStages.Count == 0)
            throw new InputException("--second-stage needs a model with a second stage, under 'recourse'");
        if (model.Scenarios!.Count > HeldOutcomes.MostScenarios)
            throw new InputException($"--second-stage writes at most {HeldOutcomes.MostScenarios} scenarios");
        this.model = model;
        Columns = [.. model.SecondStages.SelectMany(ColumnsOf)];
    }

    /// <summary>
    /// For each stage: <c>cost</c>; <c>weight</c>, the probability under which the mean cost equals the model's risk
    /// measure; and each variable. With several stages a name starts with that of its stage, as in <c>sales.cost</c>.
    /// </summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>A row for each scenario, in order. They are solved as they are read, so any number fits.</summary>
    /// <param name="decision">The first-stage variables, such as <see cref="SolveResult.Variables"/>.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="InputException">The decision does not fit the model.</exception>
    public IEnumerable<SecondStageRow> Rows(
        IReadOnlyList<VariableValue> decision, CancellationToken cancellationToken = default) =>
        RowsAt(DecisionPoint.Of(model, decision), cancellationToken);

    private static IEnumerable<double> Cells(StageFunction stage, StageOutcome outcome, double weight)
    {
        if (outcome.Status != StageStatus.Optimal)
            return Enumerable.Repeat(double.NaN, LeadingColumns.Length + outcome.Decisions.Length);
        return [outcome.Value, weight, .. stage.Units?.AsWritten(outcome.Decisions) ?? outcome.Decisions];
    }

    private IEnumerable<string> ColumnsOf(SecondStage stage)
    {
        var prefix = model.SecondStages.Count == 1 ? "" : $"{stage.Name}.";
        return LeadingColumns.Concat(StageForm.NamesOf(stage.Variables)).Select(name => prefix + name);
    }

    private IEnumerable<SecondStageRow> RowsAt(double[] point, CancellationToken cancellation)
    {
        var source = model.Scenarios!;
        var stages = model.SecondStages.Select(stage => new StageFunction(model, stage)).ToList();
        var parallel = new ParallelOptions { CancellationToken = cancellation };
        var pricing = StageFunction.PricingOf(model, point, parallel);
        List<double[]?> Weights() => [.. stages.Select((_, index) => StageWeights.Of(model, pricing, index))];
        var weights = Interruptible.Run(Weights, cancellation);
        foreach (var chunk in ScenarioOutcomes.Chunks(source))
        {
            var outcomes = stages.ConvertAll(stage => ScenarioOutcomes.Of(stage, point, chunk, cancellation).ToList());
            for (var s = 0; s < chunk.Count; s++)
            {
                cancellation.ThrowIfCancellationRequested();
                var scenario = chunk.First + s;
                var cells = new List<double>();
                for (var k = 0; k < stages.Count; k++)
                    cells.AddRange(Cells(stages[k], outcomes[k][s], weights[k]?[scenario] ?? double.NaN));
                var name = source.NameOf(scenario) ?? (scenario + 1).ToString(CultureInfo.InvariantCulture);
                yield return new(name, probability: chunk.Column(source.Columns.Count)[s], cells);
            }
        }
    }
}

/// <summary>One scenario of a <see cref="SecondStageTable"/>.</summary>
public sealed class SecondStageRow
{
    internal SecondStageRow(string scenario, double probability, IReadOnlyList<double> values)
    {
        Scenario = scenario;
        Probability = probability;
        Values = values;
    }

    /// <summary>The name that its file gives the scenario, or else its number from 1.</summary>
    public string Scenario { get; }

    /// <summary>Its probability.</summary>
    public double Probability { get; }

    /// <summary>A value for each of <see cref="SecondStageTable.Columns"/>; NaN where there is none.</summary>
    public IReadOnlyList<double> Values { get; }
}
