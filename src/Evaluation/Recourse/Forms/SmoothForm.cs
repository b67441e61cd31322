using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// A smooth second stage as a function of <see cref="Leaf.Input"/> numbers alone: first y, then a weight for the cost
/// and for each row, the regularisation η, and its parameters, which are the largest expressions in it that do not hold
/// y.
/// </summary>
internal sealed class SmoothForm
{
    private readonly int n;

    public SmoothForm(StageForm form)
    {
        var graph = new Graph();
        n = form.Lower.Length;
        Regularisation = Weight(form.Rows.Length) + 1;
        Node Input(int index) => graph.Leaf(Leaf.Input, index);
        Node? AsInput(Node node, Node[] arguments)
        {
            if (node.Operation == Leaf.SecondStageVariable)
                return Input(node.Index);
            if (node.DependsOn(Dependence.SecondStage) || node.IsConstant)
                return null;
            Parameters.Add(node);
            return Input(FirstParameter + Parameters.Count - 1);
        }

        Node[] roots = [form.Objective, .. form.Rows.Select(row => row.Residual)];
        Functions = graph.Import(roots, AsInput, node => !node.DependsOn(Dependence.SecondStage));
        var squares = graph.Sum(Enumerable.Range(0, n).Select(j => graph.Apply(Operations.Square, Input(j))));
        Functions[0] += 0.5 * Input(Regularisation) * squares;
        Gradients = Array.ConvertAll(Functions, ByY);
        IsLinear = [.. Gradients.Select(gradient => Array.TrueForAll(gradient, entry => ByY(entry.Value).Length == 0))];
        var lagrangian = graph.Sum(Functions.Select((function, k) => Input(Weight(k)) * function));
        Hessian = [.. ByY(lagrangian).SelectMany(HessianRow)];

        IEnumerable<(int, int, Node)> HessianRow((int Variable, Node Value) first) =>
            ByY(first.Value).Select(second => (first.Variable, second.Variable, second.Value));

        (int Variable, Node Value)[] ByY(Node node) =>
            Array.FindAll(Kernels.Gradients.Of(node, Leaf.Input), entry => entry.Index < n);
    }

    /// <summary>Nodes of the stage's own graph.</summary>
    public List<Node> Parameters { get; } = [];

    /// <summary>The cost, and then the residual of each row.</summary>
    public Node[] Functions { get; }

    public (int Variable, Node Value)[][] Gradients { get; }

    public bool[] IsLinear { get; }

    /// <summary>The Hessian of the Lagrangian.</summary>
    public (int Row, int Column, Node Value)[] Hessian { get; }

    public IEnumerable<Node> Nodes => Functions
        .Concat(Gradients.SelectMany(gradient => gradient.Select(entry => entry.Value)))
        .Concat(Hessian.Select(entry => entry.Value));

    /// <summary>The index of the input η.</summary>
    public int Regularisation { get; }

    public int FirstParameter => Regularisation + 1;

    /// <summary>The index of the input that weighs one of <see cref="Functions"/> in the Lagrangian.</summary>
    public int Weight(int function) => n + function;
}
