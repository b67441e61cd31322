using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// A random input: what is drawn for it, and its value as a formula of that draw. A parameter that depends on the
/// variables stands in the formula, so the draw stays fixed while the decision moves.
/// </summary>
/// <param name="Distribution">The distribution of the draw.</param>
/// <param name="Formula">Gives the value from the draw; null if the draw is the value.</param>
internal sealed record RandomInput(Distribution Distribution, Func<Node, Node>? Formula = null)
{
    private const string ShiftIt = "draw an input with constant parameters, and shift or scale it in a formula";

    /// <summary>The expressions of the variables that must not be negative for the distribution to exist.</summary>
    public IReadOnlyList<(string Name, Node Value)> Nonnegative { get; private init; } = [];

    /// <summary>A refusal of parameters that depend on the variables.</summary>
    public static InputException CannotVary(string parameters) =>
        new($"{parameters} cannot depend on the variables; {ShiftIt}");

    /// <summary>The value of a parameter that the quantile is no smooth formula of.</summary>
    public static double Fixed(Node parameter, string name) =>
        parameter.IsConstant ? parameter.Value : throw CannotVary(name);

    public Node ValueOf(Node draw) => Formula?.Invoke(draw) ?? draw;

    /// <summary>The same input, which exists only where a parameter is not negative.</summary>
    public RandomInput Requiring(string name, Node value)
    {
        if (!value.IsConstant)
            return this with { Nonnegative = [.. Nonnegative, (name, value)] };
        return value.Value >= 0 ? this : throw new InputException($"{name} must be 0 or more");
    }

    /// <summary>The input, given that it lies within two limits, of which either may be infinite.</summary>
    public RandomInput Within(double lower, double upper)
    {
        if (double.IsNegativeInfinity(lower) && double.IsPositiveInfinity(upper))
            return this;
        if (Formula is not null)
            throw CannotVary("the parameters of a truncated distribution");
        return new(Truncated.Of(Distribution, lower, upper));
    }
}
