using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// The first two derivatives of the separable part of a weighted sum of the rows: those of its summands which are
/// smooth, curved functions of one variable each, such as x·log(x).
/// </summary>
internal sealed class SeparableKernel
{
    /// <summary>The variable of a node that has none, and of one that has several or is not smooth.</summary>
    private const int None = -1, Several = -2;

    private readonly int[] variables;
    private readonly Kernel kernel;

    private SeparableKernel(int[] variables, Kernel kernel)
    {
        this.variables = variables;
        this.kernel = kernel;
    }

    /// <summary>The kernel; null if the rows have no such summand.</summary>
    public static SeparableKernel? Of(CompositeForm form)
    {
        var sole = SoleVariables(form.Rows);
        bool IsSummand(Node node) => !SumOfSquares.IsLinear(node) || !node.DependsOn(Dependence.Decision);
        bool IsLeftOut(Node node) => IsSummand(node) && sole.GetValueOrDefault(node, Several) == Several;

        // The inputs are the variables, and then the weights.
        var graph = new Graph();
        Node? Replace(Node node, Node[] _) => IsLeftOut(node) ? graph.Constant(0)
            : node.Operation == Leaf.Variable ? graph.Leaf(Leaf.Input, node.Index)
            : null;
        var rows = graph.Import(form.Rows, Replace, IsLeftOut);
        var count = form.Inputs.Variables;
        var sum = graph.Sum(rows.Select((row, k) => Differentiation.Chain(graph.Leaf(Leaf.Input, count + k), row)));

        // The Hessian is diagonal, so its product with a vector of ones is that diagonal.
        bool IsVariable(Node node) => node.Operation == Leaf.Input && node.Index < count;
        var slopes = Differentiation.Adjoints(sum, IsVariable).Where(entry => IsVariable(entry.Key)).ToList();
        Node? One(Node leaf) => IsVariable(leaf) ? graph.Constant(1) : null;
        var curvatures = Differentiation.Tangents(slopes.ConvertAll(entry => entry.Value), One);
        int[] curved = [.. Enumerable.Range(0, slopes.Count).Where(k => !curvatures[k].Is(0))];
        if (curved.Length == 0)
            return null;

        var kernel = new Kernel([.. curved.Select(k => slopes[k].Value), .. curved.Select(k => curvatures[k])]);
        return new SeparableKernel(Array.ConvertAll(curved, k => slopes[k].Key.Index), kernel);
    }

    public SeparablePart At(double[] point, double[] rowWeights)
    {
        var outputs = kernel.Evaluate([.. point, .. rowWeights]);
        var part = new SeparablePart(new double[point.Length], new double[point.Length]);
        for (var k = 0; k < variables.Length; k++)
        {
            part.Slopes[variables[k]] = outputs[k];
            part.Curvatures[variables[k]] = outputs[variables.Length + k];
        }

        return part;
    }

    /// <summary>The one variable of each node outside the measures.</summary>
    private static Dictionary<Node, int> SoleVariables(Node[] rows)
    {
        var sole = new Dictionary<Node, int>();
        foreach (var node in Graph.Reachable(rows, node => node.Operation is Measure))
        {
            sole[node] = node.Operation switch
            {
                _ when node.IsConstant => None,
                _ when node.Operation == Leaf.Variable => node.Index,
                Function { HasKinks: false } => node.Arguments.Select(a => sole[a]).Aggregate(None, Common),
                _ => Several,
            };
        }

        return sole;
    }

    private static int Common(int a, int b) => a == None || a == b ? b : b == None ? a : Several;
}
