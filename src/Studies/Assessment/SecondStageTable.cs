using System.Globalization;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Assessment;

/// <summary>
/// Writes, as CSV, each scenario's probability and, for each second stage, its cost, worst-case weight and decisions.
/// </summary>
internal static class SecondStageTable
{
    public static void Write(Model model, double[] point, TextWriter file, CancellationToken cancellation)
    {
        var (source, stages) = (model.Scenarios!, model.SecondStages.Select(stage => new StageFunction(model, stage)).ToList());
        var pricing = StageFunction.PricingOf(model, point, new ParallelOptions { CancellationToken = cancellation });
        var weights = stages.Select((_, index) => Weights(model, pricing, index)).ToList();
        var headers = stages.SelectMany(stage => ((string[])["cost", "weight", .. stage.Form.VariableNames])
            .Select(name => stages.Count == 1 ? name : $"{stage.Form.Stage.Name}.{name}"));
        file.Write($"scenario,probability,{string.Join(',', headers.Select(CsvCell.Of))}\n");

        foreach (var chunk in ScenarioOutcomes.Chunks(source))
        {
            var outcomes = stages.ConvertAll(stage => ScenarioOutcomes.Of(stage, point, chunk, cancellation).ToList());
            for (var s = 0; s < chunk.Count; s++)
            {
                var scenario = chunk.First + s;
                var numbers = outcomes.SelectMany((outcome, k) => outcome[s].Status == StageStatus.Optimal
                    ? [outcome[s].Value, weights[k]?[scenario] ?? double.NaN,
                        .. stages[k].Units?.AsWritten(outcome[s].Decisions) ?? outcome[s].Decisions]
                    : Enumerable.Repeat(double.NaN, 2 + outcome[s].Decisions.Length));
                var name = CsvCell.Of(source.NameOf(scenario) ?? Number(scenario + 1));
                var probability = chunk.Column(source.Columns.Count)[s];
                file.Write($"{name},{string.Join(',', numbers.Prepend(probability).Select(Number))}\n");
            }
        }
    }

    /// <summary>
    /// The probabilities under which a plain mean would equal the measures of a stage: those of the objective, mixed as it mixes
    /// them, or else those of the first constraint that has any. Null if there are none, or if some scenario has no value.
    /// </summary>
    private static double[]? Weights(Model model, Pricing pricing, int stage)
    {
        bool Reads(Node measure) => Graph.Reachable([measure[0]], node => node.Operation is Measure)
            .Exists(node => node.Operation == Leaf.Recourse && node.Index == stage);
        var root = Model.Roots(model.Objective, model.Constraints)
            .FirstOrDefault(node => !Sheet.Varies(node) && Pricing.MeasuresIn(node).Exists(Reads));
        try
        {
            double[]? weights = null;
            foreach (var measure in root is null ? [] : Pricing.MeasuresIn(root).FindAll(Reads))
            {
                var priced = pricing.Price(measure);
                var outcomes = pricing.Scenarios.Of(priced.Expression);
                var step = 1e-3 * Math.Max(Math.Abs(priced.Value), 1e-3);
                double Moved(double by) => pricing.Fold(root!, (other, its) => its.Value + (other == measure ? by : 0)).Value;

                // The measure's share is the root's derivative by it. Single precision keeps a share such as one half exact.
                var share = (double)(float)Math.Abs((Moved(step) - Moved(-step)) / (2 * step));
                weights ??= new double[outcomes.Values.Length];
                for (var s = 0; s < weights.Length; s++)
                    weights[s] += share * (priced.Density.Weights?[s]
                        ?? (priced.Density.Of(outcomes.Values[s]) * outcomes.Probability(s)));
            }

            return weights?.Sum() is > 0 and var total ? Array.ConvertAll(weights!, weight => weight / total) : null;
        }
        catch (UnpricedException)
        {
            return null;
        }
    }

    private static string Number(double value) =>
        double.IsFinite(value) ? (value + 0.0).ToString("G15", CultureInfo.InvariantCulture) : "";
}
