using CompositeOpt.Core.Sets;

namespace CompositeOpt.Modeling.Expressions.Sets;

/// <summary>a ≥ 0, b ≥ 0 and ab = 0.</summary>
internal sealed class Complementary()
    : SetOperation("complementary", "complementary(a, b)", SetArgument.Variable, SetArgument.Variable)
{
    protected override string? Objection(int variables, double[] constants) =>
        variables == 2 ? null : "both members must be variables";

    protected override ClosedSet SetOf(double[] constants) => new Complementarity();
}
