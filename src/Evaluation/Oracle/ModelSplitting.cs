using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Simulation;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Joins the split and the pricing, which know only formulas, with second stages and simulators.</summary>
internal static class ModelSplitting
{
    extension(CompositeForm)
    {
        /// <exception cref="InputException">The model has no composite form.</exception>
        public static CompositeForm Of(Model model, IReadOnlyDictionary<string, Simulator>? simulators = null) =>
            new(model, new Functions(model, new SimulatorCalls(model, simulators))) { Simulators = simulators };
    }

    extension(PricedModel)
    {
        public static PricedModel WithFunctions(Model model, IReadOnlyDictionary<string, Simulator>? simulators)
        {
            var functions = new Functions(model, new SimulatorCalls(model, simulators) { NeedsSlopes = false });
            var leaves = new Graph();
            return new PricedModel(model, node => functions.FunctionOf(functions.LeafFor(node, leaves) ?? node));
        }
    }

    private sealed class Functions(Model model, SimulatorCalls calls) : IFunctionSource
    {
        public Node? LeafFor(Node node, Graph graph) => calls.LeafFor(node, graph);

        public ScenarioFunction? FunctionOf(Node leaf) => leaf.Operation == Leaf.Recourse
            ? new StageFunction(model, model.SecondStages[leaf.Index])
            : calls.FunctionOf(leaf);
    }
}
