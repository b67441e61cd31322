namespace CompositeOpt.Core.Oracles;

/// <summary>Counts the evaluations of F, whoever asks for them.</summary>
internal sealed class CountedOracle(ICompositeOracle inner) : OracleExtension(inner, inner.Shape)
{
    public int Evaluations { get; set; }

    protected override Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation)
    {
        if (!approximation.UsesStoredCuts)
            Evaluations++;
        return smooth;
    }
}
