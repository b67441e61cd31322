namespace CompositeOpt.Core.Risk;

/// <summary>
/// The largest expectation over a set of probability vectors, each of which may carry a penalty. Any vector of the set
/// gives a cut, and the worst one gives the value.
/// </summary>
internal abstract class RiskMeasure
{
    /// <summary>The probability of the upper tail that decides the value; 1 if every scenario counts.</summary>
    public virtual double Tail => 1;

    /// <summary>
    /// The reweighting that attains the measure. It is also valid on any subset of scenarios that holds the tail's
    /// probability.
    /// </summary>
    public abstract Task<Density> WorstCaseAsync(IOutcomes outcomes);

    /// <summary>The probability of the largest outcome.</summary>
    protected static async Task<double> TopMassAsync(IOutcomes outcomes)
    {
        var top = outcomes.Summary.Largest;
        return (await outcomes.BracketAsync(top, top, 1)).AtUpper.Mass;
    }

    /// <summary>All the weight on the largest outcome, whose probability is given.</summary>
    protected static Density OnTop(IOutcomes outcomes, double topMass) =>
        new() { Threshold = outcomes.Summary.Largest, At = 1 / topMass };
}
