using System.Collections.Concurrent;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>An expression in columns and constants, with the number by which blocks remember its values.</summary>
internal sealed record PricedExpression(int Number, Node Node);

/// <summary>An expression that is ready to run, and what it reads.</summary>
/// <param name="Run">Its kernel.</param>
/// <param name="ReadsData">Whether it reads any column of the scenarios' own.</param>
/// <param name="Functions">The second stages and simulators whose columns it reads.</param>
internal sealed record CompiledExpression(KernelRun Run, bool ReadsData, int[] Functions);

/// <summary>
/// What the blocks of one pricing share within a process. Each second stage and each output of a simulator is one more
/// column after the data, in the order of the model's graph, so every process numbers them alike.
/// </summary>
/// <param name="model">The model, with the scenarios to price on.</param>
/// <param name="functionOf">Makes the function that a node stands for. One thread calls it at a time.</param>
internal sealed class PricedModel(Model model, Func<Node, ScenarioFunction?> functionOf)
{
    private readonly Lazy<List<Node>> functionNodes = new(() => Graph.Reachable(model.AllRoots()).FindAll(IsFunction));
    private readonly Dictionary<int, ScenarioFunction> functions = [];
    private readonly ConcurrentDictionary<int, CompiledExpression> compiled = [];

    public Model Model => model;

    public ScenarioSource Source => model.Scenarios!;

    /// <summary>The data, and the probabilities if there are any.</summary>
    public int DataColumns => Source.Columns.Count + (Source.HasProbabilities ? 1 : 0);

    public int Columns => DataColumns + functionNodes.Value.Count;

    /// <summary>The column that holds a second stage or a simulator; null if the node is neither.</summary>
    public int? ColumnOf(Node node) => IsFunction(node) ? DataColumns + functionNodes.Value.IndexOf(node) : null;

    public ScenarioFunction Function(int index)
    {
        lock (functions)
        {
            if (!functions.TryGetValue(index, out var function))
                functions[index] = function = functionOf(functionNodes.Value[index])!;
            return function;
        }
    }

    public CompiledExpression Compile(PricedExpression expression) =>
        compiled.GetOrAdd(expression.Number, _ => Compile(expression.Node));

    private static bool IsFunction(Node node) => node.Operation == Leaf.Recourse || node.Operation is SimulatorOutput;

    private CompiledExpression Compile(Node expression)
    {
        var columns = Graph.Reachable([expression]).FindAll(node => node.Operation == Leaf.Column);
        int[] read = [.. columns.Select(column => column.Index - DataColumns).Where(function => function >= 0)];
        return new CompiledExpression(new Kernel([expression]).Bind([]), read.Length < columns.Count, read);
    }
}
