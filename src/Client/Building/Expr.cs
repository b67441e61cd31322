using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt;

/// <summary>
/// A scalar expression of a model. A number converts to one, and <see cref="Functions"/> can be applied to it.
/// </summary>
public readonly struct Expr
{
    private readonly Node? node;
    private readonly double constant;

    internal Expr(Node node) => this.node = node;

    private Expr(double constant) => this.constant = constant;

    /// <summary>A constant.</summary>
    public static implicit operator Expr(double value) => new(value);

    /// <summary>The sum.</summary>
    public static Expr operator +(Expr left, Expr right) => Apply(Operations.Sum, left, right);

    /// <summary>The difference.</summary>
    public static Expr operator -(Expr left, Expr right) => Apply(Operations.Subtract, left, right);

    /// <summary>The product.</summary>
    public static Expr operator *(Expr left, Expr right) => Apply(Operations.Multiply, left, right);

    /// <summary>The quotient.</summary>
    public static Expr operator /(Expr left, Expr right) => Apply(Operations.Divide, left, right);

    /// <summary>The negative.</summary>
    public static Expr operator -(Expr value) => -1 * value;

    /// <summary>The constraint that one side is at most the other.</summary>
    public static Condition operator <=(Expr left, Expr right) => new(left, Relation.AtMost, right);

    /// <summary>The constraint that one side is at least the other.</summary>
    public static Condition operator >=(Expr left, Expr right) => new(left, Relation.AtLeast, right);

    /// <summary>The constraint that two sides are equal.</summary>
    /// <param name="other">The other side.</param>
    public Condition EqualTo(Expr other) => new(this, Relation.Equal, other);

    /// <summary>Applies an operation, with the checks that a model file's call would get.</summary>
    internal static Expr Apply(Operation operation, params Expr[] arguments)
    {
        var owner = GraphOf(arguments);
        var graph = owner ?? new Graph();
        var nodes = Array.ConvertAll(arguments, argument => argument.In(graph));
        if (Objection(operation, nodes) is { } objection)
            throw new InputException($"in {operation.Name}, {objection}");

        if (SureArguments.Complaint(operation, nodes) is { } complaint)
            graph.Warnings.Add($"{operation.Name} {complaint}");

        var made = graph.Apply(operation, nodes);
        if (made.IsConstant && !double.IsFinite(made.Value))
            throw new InputException($"{operation.Name} of these constants is not a finite number");
        if (owner is not null)
            return new Expr(made);

        // The arguments were plain numbers, so the graph is a scratch one, and only a number can leave it.
        return made.IsConstant
            ? made.Value
            : throw new InputException($"{operation.Name} needs an argument that is not a constant");
    }

    /// <summary>The graph that some expressions belong to; null if they are all plain numbers.</summary>
    internal static Graph? GraphOf(IEnumerable<Expr> expressions) =>
        expressions.Select(e => e.node?.Graph).FirstOrDefault(graph => graph is not null);

    /// <summary>The number that it stands for; null if it is not a constant.</summary>
    internal double? AsNumber() => node is null ? constant : node.IsConstant ? node.Value : null;

    internal Node In(Graph graph)
    {
        if (node is not null)
            return node.Graph == graph ? node : throw new InputException("an expression mixes parts of two models");
        return double.IsFinite(constant)
            ? graph.Constant(constant)
            : throw new InputException("a constant of an expression must be finite");
    }

    private static string? Objection(Operation operation, Node[] nodes)
    {
        if (operation.Signature is { } signature)
        {
            var leading = signature.Operands + signature.Constants.Length;
            var howMany = signature.TakesList ? "more than" : "exactly";
            if (signature.TakesList ? nodes.Length <= leading : nodes.Length != leading)
                return $"there must be {howMany} {leading} arguments, but there are {nodes.Length}";
            var varying = signature.Constants.Where((_, i) => !nodes[signature.Operands + i].IsConstant);
            if (varying.FirstOrDefault() is { } name)
                return $"{name} must be a constant";
        }

        return operation == Operations.Divide && nodes[1].Is(0) ? "the divisor is zero" : operation.Objection(nodes);
    }
}
