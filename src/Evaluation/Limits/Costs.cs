using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>What it costs to evaluate a model's scenarios.</summary>
internal static class Costs
{
    /// <summary>Whether each takes a second stage or a simulation.</summary>
    public static bool AreHigh(Model model) =>
        model.SecondStages.Count > 0 || SimulatorOutput.In(model.AllRoots()).Any();
}
