using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Modeling.Tests.Convexity;

/// <summary>Formulas in three variables and two columns, drawn from a seed, often near the edge of a rule.</summary>
internal sealed class RandomFormulas
{
    private const int Variables = 3, Scenarios = 3;

    private static readonly Interval[] Boxes = [new(-2, 2), new(0, 3), new(0.2, 2), new(0.2, 2), new(-3, -0.1)];
    private static readonly double[] Constants = [-2, -1, -0.5, 0.3, 0.5, 1, 1, 2, 3];
    private static readonly double[] Exponents = [-3, -2, -1, -0.5, 0.25, 1.0 / 3, 0.5, 0.75, 1.5, 2, 3, 4, 5];
    private static readonly double[][] Columns = [[0.5, 1, 2], [-1, 0.3, 1.5]];
    private static readonly Function[] Callable =
        [.. Operations.All.OfType<Function>().Where(function => function.Signature == Signature.Unary)];

    private readonly Random random;
    private readonly Graph graph = new();
    private readonly Interval[] box;
    private readonly Node row;

    public RandomFormulas(int seed)
    {
        random = new Random(seed);
        box = random.GetItems(Boxes, Variables);
        row = random.Next(2) == 0 ? graph.Constant(0) : Affine(withData: false);
        var variable = new Variable("x", true, [.. box.Select(b => b.Lower)], [.. box.Select(b => b.Upper)], [0, 0, 0]);
        Model = new Model
        {
            Variables = [variable],
            Objective = Next(random.Next(1, 4)),
            Constraints = [new Constraint(row, Relation.AtMost, graph.Constant(0), new Origin("row", null))],
            Scenarios = new TableScenarios(["positive", "signed"], Columns, Scenarios),
        };
    }

    public Model Model { get; }

    /// <summary>
    /// The values of some nodes in each scenario, by their numbers. Their arguments must come before them.
    /// </summary>
    public static double[][] Values(List<Node> nodes, double[] point)
    {
        var values = new double[nodes[^1].Id + 1][];
        foreach (var node in nodes)
        {
            double In(int s) => node.Operation switch
            {
                Function function => function.Evaluate(Array.ConvertAll(node.Arguments, a => values[a.Id][s])),
                _ when node.Operation == Operations.Mean => values[node[0].Id].Average(),
                _ when node.Operation == Operations.Worst => values[node[0].Id].Aggregate(Math.Max),
                _ when node.Operation == Leaf.Column => Columns[node.Index][s],
                _ => node.IsConstant ? node.Value : point[node.Index],
            };
            values[node.Id] = [.. Enumerable.Range(0, Scenarios).Select(In)];
        }

        return values;
    }

    /// <summary>A point of the box; null if the one drawn breaks the constraint.</summary>
    public double[]? Point()
    {
        var point = Array.ConvertAll(box, side => side.Lower + (random.NextDouble() * (side.Upper - side.Lower)));
        return Values(Graph.Reachable([row]), point)[row.Id][0] <= 0 ? point : null;
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private Node Variable() => graph.Variable(random.Next(Variables));

    private Node Fixed() => random.Next(4) == 0 ? graph.Column(random.Next(2)) : graph.Constant(Pick(Constants));

    private Node Affine(bool withData = true)
    {
        Node Factor() => withData ? Fixed() : graph.Constant(Pick(Constants));
        return random.Next(5) switch
        {
            0 => Factor() * Variable(),
            1 => Variable() + Factor(),
            2 => graph.Sum([Factor() * Variable(), Factor() * Variable(), Factor()]),
            _ => Variable(),
        };
    }

    private Node Quadratic()
    {
        var squares = Several(() => graph.Apply(Operations.Square, Affine()));
        return graph.Sum([.. squares, Pick(Constants) * (Affine() * Affine()), Pick(graph.Constant(0), Affine())]);
    }

    private Node[] Several(Func<Node> draw) => [.. Enumerable.Range(0, random.Next(2, 4)).Select(_ => draw())];

    private Node Next(int depth)
    {
        if (depth == 0)
            return Affine();
        Node Below() => Next(random.Next(depth));
        Node Of(Operation operation, params Node[] arguments) => graph.Apply(operation, arguments);
        Node Power() => Of(Operations.Power, Below(), graph.Constant(Pick(Exponents)));
        Node Mean(Node of) => Of(Operations.Mean, of);
        var shared = Below();
        var other = Pick(Fixed(), Of(Operations.Exp, Below()), Below());
        return random.Next(17) switch
        {
            0 => graph.Sum(Several(Below)),
            1 => (Fixed() * shared) - other,
            2 => shared / Below(),
            3 => Fixed() * Power() * Power(),
            4 => Of(Operations.Power, shared * Below(), graph.Constant(Pick(Exponents))),
            5 => Quadratic() + Pick(shared, Fixed()),
            6 => Of(Operations.Sqrt, Pick(Quadratic(), (shared * shared) + other)),
            7 => Pick(Quadratic(), shared * shared) / Power(),
            8 => Of(Operations.Log, Of(Operations.Exp, shared) + other),
            9 => Of(Operations.Log, 1 - (other / (other + Of(Operations.Exp, shared)))),
            10 => Fixed() * shared * Of(Operations.Log, Pick(shared, shared / Below(), shared * Power())),
            11 => shared * (Of(Operations.Log, shared) + (Pick(Constants) * Of(Operations.Log, Below()))),
            12 => Of(Pick(Operations.Mean, Operations.Worst), shared),
            13 => Mean(shared * shared) - (Pick(Constants) * Of(Operations.Square, Mean(shared))),
            14 => Of(Pick(Operations.Max, Operations.Min, Operations.Norm2), Several(Below)),
            _ => Of(Pick(Callable), shared),
        };
    }
}
