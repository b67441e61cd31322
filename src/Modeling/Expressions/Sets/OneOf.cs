using CompositeOpt.Core.Sets;

namespace CompositeOpt.Modeling.Expressions.Sets;

/// <summary>A variable is one of some numbers, or in one of some intervals.</summary>
internal sealed class OneOf()
    : SetOperation("one_of", "one_of(a, [0, [2, 5], 8])", SetArgument.Variable, SetArgument.Intervals)
{
    protected override string? Objection(int variables, double[] constants) =>
        constants.Length == 0 ? "the list is empty"
        : !constants.Chunk(2).All(HoldsNumber) ? "an interval is empty; write its lower end first"
        : null;

    protected override ClosedSet SetOf(double[] constants) =>
        new IntervalUnion(constants.Chunk(2).Select(ends => (ends[0], ends[1])));

    private static bool HoldsNumber(double[] ends) =>
        ends is [< double.PositiveInfinity, > double.NegativeInfinity] && ends[0] <= ends[1];
}
