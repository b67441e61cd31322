using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>
/// The basis from which every block of a linear second stage begins: that of the first scenario, at the first point
/// that the block is asked about. A solve from the slacks costs as much as dozens from a neighbour's basis, so a
/// process makes it once. It depends on the point alone, so it is the same in every process.
/// </summary>
internal sealed class FirstBasis
{
    private readonly Lock gate = new();
    private double[]? solvedAt;
    private Basis? basis;

    /// <param name="point">The first-stage decision.</param>
    /// <param name="solve">Solves the first scenario there. Other threads wait for it.</param>
    public Basis? At(double[] point, Func<Basis?> solve)
    {
        lock (gate)
        {
            if (solvedAt is not null && solvedAt.SequenceEqual(point))
                return basis;
            basis = solve();
            solvedAt = [.. point];
            return basis;
        }
    }
}
