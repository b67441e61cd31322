using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Tests.Kernels;

/// <summary>Expressions in three inputs and two columns, drawn from a seed.</summary>
internal sealed class RandomExpressions(int seed)
{
    public const int Inputs = 3;
    public const int Columns = 2;

    private static readonly Function[] Callable = [.. Operations.All.OfType<Function>().Where(TakesNoConstant)];
    private static readonly Function[] Arithmetic =
        [Operations.Sum, Operations.Subtract, Operations.Multiply, Operations.Divide];

    private readonly Random random = new(seed);
    private readonly Graph graph = new();

    public double[] Point() => [.. Enumerable.Range(0, Inputs).Select(_ => Draw())];

    public Chunk Data(int rows)
    {
        var chunk = new Chunk(0, rows, Columns);
        for (var k = 0; k < rows * Columns; k++)
            chunk.Column(k % Columns)[k / Columns] = Draw();
        return chunk;
    }

    public Node Next(int depth, bool withColumns)
    {
        Node Below() => Next(depth - 1, withColumns);
        Node Exponent() => random.Next(3) == 0 ? Below() : graph.Constant(random.Next(-4, 11) / 2.0);
        var function = Callable[random.Next(Callable.Length)];
        int Arity() => function.Signature!.TakesList ? random.Next(2, 5) : 1;
        return random.Next(depth == 0 ? 4 : 20) switch
        {
            0 => graph.Constant(Draw()),
            1 when withColumns => graph.Column(random.Next(Columns)),
            < 4 => graph.Leaf(Leaf.Input, random.Next(Inputs)),
            < 11 => graph.Apply(Arithmetic[random.Next(Arithmetic.Length)], Below(), Below()),
            11 => graph.Apply(Operations.Power, Below(), Exponent()),
            12 => graph.Apply(Operations.Huber, Below(), graph.Constant(0.7)),
            _ => graph.Apply(function, [.. Enumerable.Range(0, Arity()).Select(_ => Below())]),
        };
    }

    /// <summary>The plain definition, node by node.</summary>
    public static double Value(Node root, double[] inputs, Chunk? data = null, int row = 0)
    {
        if (root.Operation is Function function)
            return function.Evaluate(Array.ConvertAll(root.Arguments, argument => Value(argument, inputs, data, row)));
        if (root.IsConstant)
            return root.Value;
        return root.Operation == Leaf.Input ? inputs[root.Index] : data!.Column(root.Index)[row];
    }

    private static bool TakesNoConstant(Function function) =>
        function.Signature == Signature.Unary || function.Signature == Signature.List;

    private double Draw() => (3 * random.NextDouble()) - 1;
}
