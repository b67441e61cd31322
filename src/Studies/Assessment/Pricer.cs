using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Simulation;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Assessment;

/// <summary>What a study needs to price a decision, beside the model.</summary>
/// <param name="Parallel">The threads and the cancellation.</param>
/// <param name="Simulators">The simulators that the model may call.</param>
internal sealed record Pricer(ParallelOptions Parallel, IReadOnlyDictionary<string, Simulator>? Simulators = null)
{
    public CancellationToken Cancellation => Parallel.CancellationToken;

    /// <param name="model">The model, with the scenarios to price on.</param>
    /// <param name="point">The decision.</param>
    /// <param name="totalCount">The number of scenarios that a <c>total</c> stands for, if not the model's.</param>
    public Pricing At(Model model, double[] point, long? totalCount = null)
    {
        var calls = new SimulatorCalls(model, Simulators);
        var leaves = new Graph();
        ScenarioFunction? FunctionOf(Node node)
        {
            if (node.Operation == Leaf.Recourse)
                return new StageFunction(model, model.SecondStages[node.Index]);
            return calls.LeafFor(node, leaves) is { } leaf ? calls.FunctionOf(leaf) : null;
        }

        return new Pricing(model, FunctionOf, point, Parallel, totalCount);
    }
}
