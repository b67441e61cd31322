using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// Makes a risk measure that needs the scenarios' data, as the Wasserstein ball does. They travel once for it.
/// </summary>
internal static class RiskFromData
{
    public static async Task<RiskMeasure> MakeAsync(CompositeForm form, Node measure, BlockOutcomes outcomes)
    {
        var operation = (WorstCaseMeasure)measure.Operation;
        var count = outcomes.Summary.Count;
        var rows = await outcomes.AskAsync(new RowsQuery(outcomes.At));
        var chunks = rows.ToChunks(Chunk.Capacity);
        double[] ValuesOf(Node expression)
        {
            var run = new Kernel([expression]).Bind([]);
            var values = new double[count];
            foreach (var chunk in chunks)
                run.Store(chunk, values.AsSpan((int)chunk.First));

            var undefined = Array.FindIndex(values, value => !double.IsFinite(value));
            if (undefined < 0)
                return values;
            var origin = expression.Graph.OriginOf(expression);
            throw new InputException(
                $"'{origin?.Text}' is undefined in {form.Model.Scenarios!.Describe(undefined)}", origin?.Location);
        }

        var graph = new Graph();
        var probability = form.ProbabilityColumn is { } column ? graph.Column(column) : graph.Constant(1.0 / count);
        var probabilities = ValuesOf(probability);
        var data = measure.Arguments.Skip(1 + operation.Signature!.Constants.Length);
        return operation.Risk(measure, [.. data.Select(ValuesOf)], probabilities);
    }
}
