namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>Why an expression has no value. An earlier kind is the more telling.</summary>
internal enum PriceFaultKind
{
    Infeasible,
    Unbounded,
    Undefined,
}

/// <summary>A scenario in which an expression has no value.</summary>
/// <param name="Kind">Why not.</param>
/// <param name="Scenario">Its index.</param>
/// <param name="Function">The function at fault, if it is infeasible or unbounded.</param>
/// <param name="Details">Those of an infeasible function's feasibility cut.</param>
internal sealed record PriceFault(PriceFaultKind Kind, long Scenario, int Function, double[] Details)
{
    public static PriceFault? Read(double[] wire) => wire is [var kind, var scenario, var function, .. var details]
        ? new PriceFault((PriceFaultKind)kind, (long)scenario, (int)function, details)
        : null;

    /// <summary>The one to report, of a fault and one that was met after it.</summary>
    public static PriceFault? Chief(PriceFault? first, PriceFault? next) =>
        first is null || next?.Kind < first.Kind ? next : first;

    public double[] ToWire() => [(int)Kind, Scenario, Function, .. Details];
}
