using CompositeOpt.Core.Sets;

namespace CompositeOpt.Modeling.Expressions.Sets;

/// <summary>At most k entries of a vector are not 0.</summary>
internal sealed class Sparse() : SetOperation("sparse", "sparse(x, k)", SetArgument.Vector, SetArgument.Number)
{
    protected override string? Objection(int variables, double[] constants) =>
        constants is [>= 0 and var k] && double.IsInteger(k) ? null : "k must be a whole number that is not negative";

    protected override ClosedSet SetOf(double[] constants) => new Sparsity((int)Math.Min(constants[0], int.MaxValue));
}
