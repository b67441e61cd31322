namespace CompositeOpt.Core.Cuts;

/// <summary>Multipliers in the problem's own units: the change in the objective for a unit change in each.</summary>
/// <param name="Rows">For each row; the objective's is its weight.</param>
/// <param name="Cuts">For each cut. Those of a term sum to the multiplier of its row.</param>
/// <param name="Region">For each linear constraint of X: positive on its upper side, negative on its lower.</param>
internal sealed record Multipliers(double[] Rows, double[] Cuts, double[] Region)
{
    public Multipliers WithoutObjective() => this with { Rows = [0, .. Rows.AsSpan(1)] };

    /// <summary>Weights that count nothing but the objective's smooth part.</summary>
    public Multipliers OfObjectiveAlone() =>
        new([Rows[0], .. new double[Rows.Length - 1]], new double[Cuts.Length], new double[Region.Length]);
}

/// <summary>
/// What is offered in support of a verdict: affine functions, and the weights with which to add them.
/// </summary>
internal sealed record Evidence(LocalModel Model, Multipliers Multipliers)
{
    /// <summary>
    /// For the leading variables, numbers c such that the objective lies above its tangent by Σ c_j d_j²/2 everywhere.
    /// </summary>
    public double[] Curvatures { get; init; } = [];
}
