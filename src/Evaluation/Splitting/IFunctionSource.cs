using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>Gives the split those functions of a model that are not formulas. It sees each as a leaf.</summary>
internal interface IFunctionSource
{
    /// <summary>The leaf of <paramref name="graph"/> that takes a node's place; null if the node stays.</summary>
    Node? LeafFor(Node node, Graph graph);

    /// <summary>The function that a node stands for; null if it stands for none.</summary>
    ScenarioFunction? FunctionOf(Node leaf);
}
