using CompositeOpt.Core.Sets;

namespace CompositeOpt.Modeling.Expressions.Sets;

/// <summary>How a model writes an argument of a set.</summary>
internal enum SetArgument
{
    /// <summary>One variable. A vector of them makes a set for each entry.</summary>
    Variable,

    /// <summary>A vector of variables.</summary>
    Vector,

    Number,

    /// <summary>A number for each entry of the vector, or one for all.</summary>
    Point,

    /// <summary>A list of numbers and intervals, which the node holds as a lower and an upper end for each.</summary>
    Intervals,
}

/// <summary>
/// A closed set. The arguments of its node are variables, followed by constants. The node stands under <c>dist2</c>, or
/// is the lesser side of a constraint whose other side is 0, where it means the distance to the set.
/// </summary>
internal abstract class SetOperation(string name, string usage, params SetArgument[] form) : Operation(name, null)
{
    private const string NotPlain =
        "a set's members must be plain variables; give an expression a variable of its own, with an equality";

    /// <summary>A call of it, for messages.</summary>
    public string Usage => usage;

    public SetArgument[] Form => form;

    public sealed override string? Objection(Node[] arguments)
    {
        var variables = Array.FindAll(arguments, argument => !argument.IsConstant);
        var leading = arguments.Take(variables.Length);
        if (variables.Length == 0 || leading.Any(argument => argument.Operation != Leaf.Variable))
            return NotPlain;
        if (variables.Distinct().Count() < variables.Length)
            return "a variable stands twice";
        return Objection(variables.Length, Constants(arguments));
    }

    public PlacedSet Place(Node node, string name)
    {
        var variables = node.Arguments.Where(argument => !argument.IsConstant).Select(variable => variable.Index);
        return new PlacedSet(SetOf(Constants(node.Arguments)), [.. variables], name);
    }

    protected virtual string? Objection(int variables, double[] constants) => null;

    protected abstract ClosedSet SetOf(double[] constants);

    private static double[] Constants(Node[] arguments) =>
        [.. arguments.Where(argument => argument.IsConstant).Select(constant => constant.Value)];
}

/// <summary>The squared distance to the set that is its argument.</summary>
internal sealed class Dist2() : Operation("dist2", Signature.Unary)
{
    public override string? Objection(Node[] arguments) =>
        arguments[0].Operation is SetOperation ? null : "dist2 takes a set";
}
