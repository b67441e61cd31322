using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Simulation;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Joins the split, which knows only formulas, with second stages and simulators.</summary>
internal static class ModelSplitting
{
    extension(CompositeForm)
    {
        /// <exception cref="InputException">The model has no composite form.</exception>
        public static CompositeForm Of(Model model, IReadOnlyDictionary<string, Simulator>? simulators = null) =>
            new(model, new Functions(model, new SimulatorCalls(model, simulators)));
    }

    private sealed class Functions(Model model, SimulatorCalls calls) : IFunctionSource
    {
        public Node? LeafFor(Node node, Graph graph) => calls.LeafFor(node, graph);

        public ScenarioFunction? FunctionOf(Node leaf) => leaf.Operation == Leaf.Recourse
            ? new StageFunction(model, model.SecondStages[leaf.Index])
            : calls.FunctionOf(leaf);
    }
}
