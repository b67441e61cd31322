namespace CompositeOpt.Core.Oracles;

/// <summary>The term Σ Weights_j·(x_j − Centre_j)²/2 in an approximation's objective.</summary>
internal sealed record Regulariser(double[] Centre, double[] Weights)
{
    /// <summary>The term ‖x − centre‖²/2t in the given units of the variables and of the objective.</summary>
    public static Regulariser Of(double[] centre, double proximity, double[] units, double objectiveUnit) =>
        new(centre, Array.ConvertAll(units, unit => objectiveUnit / (proximity * unit * unit)));

    public double At(double[] point) =>
        point.Select((x, j) => Weights[j] * (x - Centre[j]) * (x - Centre[j]) / 2).Sum();
}

/// <summary>Adds an approximation's regulariser, if it has one, to f0.</summary>
internal sealed class RegularisedOracle(ICompositeOracle inner) : OracleExtension(inner, inner.Shape)
{
    protected override Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation) =>
        approximation.Regulariser is { } term ? WithQuadratic(smooth, point, term.Centre, term.Weights, 0) : smooth;

    protected override double[]? AddedCurvature(double[] point, Approximation approximation) =>
        approximation.Regulariser?.Weights;
}
