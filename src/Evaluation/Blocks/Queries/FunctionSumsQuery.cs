using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>
/// A <see cref="FunctionsQuery"/> and the <see cref="GroupCutsQuery"/> that follows it, in one round. A mean needs
/// nothing from the other blocks in between, and a block sums its slopes while they are still in its cache.
/// </summary>
internal sealed record FunctionSumsQuery(MeasurePoint At) : BlockQuery<FunctionSumsAnswer>(QueryKind.FunctionSums, At)
{
    public override FunctionSumsAnswer ReadAnswer(double[] wire, CompositeForm form) =>
        FunctionSumsAnswer.Read(wire, form);
}

/// <summary>The feasibility cuts; or, if there are none, the sums of each group.</summary>
internal sealed class FunctionSumsAnswer(FunctionsAnswer functions, GroupSumsAnswer? groups)
    : BlockAnswer<FunctionSumsAnswer>
{
    public FunctionsAnswer Functions => functions;

    /// <summary>Null if there are feasibility cuts, as some value is then +∞.</summary>
    public GroupSumsAnswer? Groups => groups;

    /// <summary>The first number says which of the two follows.</summary>
    public static FunctionSumsAnswer Read(ReadOnlySpan<double> wire, CompositeForm form) => wire[0] == 0
        ? new(new FunctionsAnswer([]), GroupSumsAnswer.Read(wire[1..]))
        : new(FunctionsAnswer.Read(wire[1..], form), null);

    public override FunctionSumsAnswer Merge(FunctionSumsAnswer next) =>
        new(functions.Merge(next.Functions), next.Groups is null ? null : groups?.Merge(next.Groups));

    public override double[] ToWire() => groups is null ? [1, .. functions.ToWire()] : [0, .. groups.ToWire()];
}
