using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>Scenarios that are given, column by column, and are not a model's own.</summary>
internal sealed class TrialRows(PricedModel model, double[] point, double[] data)
{
    /// <summary>An expression's values in a run of them; NaN where a second stage is infeasible.</summary>
    public double[] Evaluate(PricedExpression expression, int first, int end, CancellationToken cancellation)
    {
        var (run, _, read) = model.Compile(expression);
        var whole = ChunkOf(first, end, model.Columns);
        Dictionary<int, Chunk> byWidth = [];
        foreach (var index in read)
        {
            // The outputs of a simulator get the same chunk, by which it knows that one call serves them all.
            var function = model.Function(index);
            var width = model.DataColumns + 1 + function.Variables.Length;
            if (!byWidth.TryGetValue(width, out var chunk))
                byWidth[width] = chunk = ChunkOf(first, end, width);

            using var evaluator = function.Open(new ScenarioRange(0, chunk.Count));
            var probe = new Probe(point, point);
            var cuts = evaluator.Evaluate(probe, Fidelity.Exact, [chunk], model.DataColumns, cancellation);
            if (cuts.Count > 0)
                return InHalves(expression, first, end, cancellation);
            chunk.Column(model.DataColumns).CopyTo(whole.Column(model.DataColumns + index));
        }

        var values = new double[whole.Count];
        run.Store(whole, values);
        return values;
    }

    /// <summary>One infeasible scenario leaves the others of its run without a value, so it is closed in on.</summary>
    private double[] InHalves(PricedExpression expression, int first, int end, CancellationToken cancellation)
    {
        var middle = (first + end) / 2;
        if (middle == first)
            return [double.NaN];
        var leading = Evaluate(expression, first, middle, cancellation);
        return [.. leading, .. Evaluate(expression, middle, end, cancellation)];
    }

    private Chunk ChunkOf(int first, int end, int width)
    {
        var chunk = new Chunk(0, end - first, width);
        var columns = model.Source.Columns.Count;
        for (var j = 0; j < columns; j++)
            data.AsSpan((j * (data.Length / columns)) + first, chunk.Count).CopyTo(chunk.Column(j));
        return chunk;
    }
}
