using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt;

/// <summary>
/// A closed set of plain variables, convex or not. It is a hard constraint under <see cref="ModelBuilder.Within"/>, and
/// a penalty under <see cref="Functions.Dist2"/>.
/// </summary>
public sealed class VariableSet
{
    // An interval may have an infinite end, which no other constant of an expression may.
    private VariableSet(Operation kind, IReadOnlyList<Expr> variables, params double[] constants)
    {
        var graph = Expr.GraphOf(variables) ?? throw new InputException($"{kind.Name} needs variables");
        Node[] arguments = [.. variables.Select(variable => variable.In(graph)), .. constants.Select(graph.Constant)];
        var hasConstantMember = arguments.Take(variables.Count).Any(node => node.IsConstant);
        if ((hasConstantMember ? "a member is a constant" : kind.Objection(arguments)) is { } objection)
            throw new InputException($"in {kind.Name}, {objection}");
        Set = new Expr(graph.Apply(kind, arguments));
    }

    internal Expr Set { get; }

    /// <summary>Neither variable is negative, and one at least is 0.</summary>
    public static VariableSet Complementary(Expr a, Expr b) => new(Operations.Complementary, [a, b]);

    /// <summary>At most <paramref name="count"/> entries are not 0.</summary>
    public static VariableSet Sparse(IReadOnlyList<Expr> x, int count) => new(Operations.Sparse, x, count);

    /// <summary>The variable lies in one of some intervals. An interval whose ends are equal is one number.</summary>
    public static VariableSet OneOf(Expr a, params IEnumerable<(double Lower, double Upper)> intervals) =>
        new(Operations.OneOf, [a], [.. intervals.SelectMany(interval => new[] { interval.Lower, interval.Upper })]);

    /// <summary>The distance from a centre is at most a radius.</summary>
    public static VariableSet Ball(IReadOnlyList<Expr> x, IReadOnlyList<double> centre, double radius) =>
        new(Operations.Ball, x, [.. centre, radius]);

    /// <summary>The distance from a centre is a radius.</summary>
    public static VariableSet Sphere(IReadOnlyList<Expr> x, IReadOnlyList<double> centre, double radius) =>
        new(Operations.Sphere, x, [.. centre, radius]);

    /// <summary>The distance from a centre is at least a radius.</summary>
    public static VariableSet Outside(IReadOnlyList<Expr> x, IReadOnlyList<double> centre, double radius) =>
        new(Operations.Outside, x, [.. centre, radius]);
}
