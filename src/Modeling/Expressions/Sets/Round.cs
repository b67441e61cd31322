using CompositeOpt.Core.Sets;

namespace CompositeOpt.Modeling.Expressions.Sets;

/// <summary>A sphere, together with its inside, its outside or neither.</summary>
internal sealed class Round(string name, bool hasInside, bool hasOutside)
    : SetOperation(name, $"{name}(x, centre, r)", SetArgument.Vector, SetArgument.Point, SetArgument.Number)
{
    protected override string? Objection(int variables, double[] constants)
    {
        if (constants.Length != variables + 1)
            return $"the centre has {constants.Length - 1} entries, and the vector has {variables}";
        if (!Array.TrueForAll(constants, double.IsFinite))
            return "the centre and the radius must be finite";
        return constants[^1] < 0 ? "the radius must not be negative" : null;
    }

    protected override ClosedSet SetOf(double[] constants) =>
        new Shell(constants[..^1], hasInside ? 0 : constants[^1], hasOutside ? double.PositiveInfinity : constants[^1]);
}
