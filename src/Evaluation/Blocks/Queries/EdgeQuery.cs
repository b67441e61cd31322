using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>
/// Asks where an upper tail of a given probability begins. It is for scenarios that all lie in one block, which can
/// then search by itself in one round.
/// </summary>
internal sealed record EdgeQuery(MeasurePoint At, double Mass) : BlockQuery<EdgeAnswer>(QueryKind.Edge, At)
{
    public override double[] ParametersToWire() => [Mass];

    public override EdgeAnswer ReadAnswer(double[] wire, CompositeForm form) => EdgeAnswer.Read(wire);
}

/// <summary>The outcome at which an upper tail begins, and how many scenarios reach it.</summary>
internal sealed record TailEdge(double Value, double Reaching);

/// <summary>The edge of a tail, if it is known. It is not where some outcome is not finite.</summary>
internal sealed class EdgeAnswer(TailEdge? edge) : BlockAnswer<EdgeAnswer>
{
    public TailEdge? Edge => edge;

    public static EdgeAnswer Read(double[] wire) =>
        new(wire is [var value, var reaching] ? new TailEdge(value, reaching) : null);

    /// <summary>The quantiles of two blocks do not determine that of both, so their edge is not known.</summary>
    public override EdgeAnswer Merge(EdgeAnswer next) => new(null);

    public override double[] ToWire() => edge is null ? [] : [edge.Value, edge.Reaching];
}
