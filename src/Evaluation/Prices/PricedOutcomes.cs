using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>
/// The finite value of one expression in every scenario, as blocks hold it. Its methods wait for the blocks, so each
/// task that it returns is complete.
/// </summary>
internal sealed class PricedOutcomes : IOutcomes
{
    private readonly IPriceBlocks blocks;
    private readonly Dictionary<OutcomeFunction, Spread> spreads = [];

    /// <summary>The weights of all the scenarios add up to this.</summary>
    private readonly double totalWeight;
    private readonly double squaredWeights;

    private PricedOutcomes(IPriceBlocks blocks, PricedExpression expression, ScenarioSource source, double[] survey)
    {
        this.blocks = blocks;
        Expression = expression;
        totalWeight = source.HasProbabilities ? 1 : source.Count;
        squaredWeights = survey[2];
        IsTilted = source.IsTilted;
        var sample = SampleIn(survey.AsSpan(SurveyQuery.Head), Quantile.StrideFor(source.Count));
        Summary = new OutcomeSummary(survey[0], survey[1], source.Count, sample);
    }

    public PricedExpression Expression { get; }

    public OutcomeSummary Summary { get; }

    /// <inheritdoc cref="ScenarioSource.IsTilted"/>
    public bool IsTilted { get; }

    /// <summary>The size of an equally weighted sample that would be as informative (Kish, 1965).</summary>
    public double EffectiveCount => totalWeight * (totalWeight / squaredWeights);

    /// <summary>The mean that counts every scenario alike.</summary>
    public double PlainMean => SpreadOf(OutcomeFunction.Identity).Plain / Summary.Count;

    /// <summary>Null if some scenario has no finite value.</summary>
    public static PricedOutcomes? Survey(IPriceBlocks blocks, PricedExpression expression, ScenarioSource source)
    {
        var survey = blocks.Ask(new SurveyQuery(expression, Quantile.StrideFor(source.Count)));
        return double.IsNaN(survey[0]) ? null : new PricedOutcomes(blocks, expression, source, survey);
    }

    /// <summary>The standard error of the mean of a sum of functions, each of its own outcomes.</summary>
    public static double StandardError(PricedOutcomes[] outcomes, OutcomeFunction[] functions)
    {
        var first = outcomes[0];
        if (functions is [var lone])
            return Math.Abs(lone.Factor) * first.StandardError(lone with { Factor = 1 });
        var query = new SpreadQuery(Array.ConvertAll(outcomes, each => each.Expression), functions);
        return first.StandardError(Spread.Read(first.blocks.Ask(query)));
    }

    public double Mean(OutcomeFunction function) => SpreadOf(function).Weighted / totalWeight;

    /// <summary>
    /// The standard error of the mean of a function of the outcome, if the scenarios are independent draws.
    /// </summary>
    public double StandardError(OutcomeFunction function)
    {
        var spread = SpreadOf(function);
        if (!IsTilted || double.IsNegativeInfinity(function.Lowest))
            return StandardError(spread);

        // Likelihood ratios are not scaled by their sum, so those outside a tail add nothing to its error.
        var squares = spread.Deviations + (spread.SquaredWeights * spread.Centre * spread.Centre);
        var variance = squares - (spread.Weighted * spread.Weighted / Summary.Count);
        return Math.Sqrt(Math.Max(variance, 0) * Summary.Count / (Summary.Count - 1));
    }

    /// <summary>Kish's effective size, (Σw)²/Σw², of the scenarios whose outcome is at least a level.</summary>
    public double EffectiveCountFrom(double level)
    {
        var spread = SpreadOf(OutcomeFunction.Reaches(level));
        return spread.Weighted > 0 ? spread.Weighted * (spread.Weighted / spread.SquaredWeights) : 0;
    }

    /// <summary>The outcome at which an upper tail begins.</summary>
    public double EdgeOf(double tail) => Quantile.FindAsync(this, tail).GetAwaiter().GetResult().Value;

    public Task<Moments> MomentsAsync(Density density)
    {
        var sums = blocks.Ask(new DensityQuery(Expression, density));
        return Task.FromResult(new Moments(sums[0] / totalWeight, sums[1] / totalWeight, sums[2] / totalWeight));
    }

    public Task<Bracket> BracketAsync(double lower, double upper, long stride)
    {
        var found = blocks.Ask(new IntervalQuery(Expression, lower, upper, stride));
        Share At(int place) => new(found[2 * place] / totalWeight, found[(2 * place) + 1]);
        var above = At(IntervalQuery.Above);
        var atUpper = At(IntervalQuery.AtUpper);
        var atLower = lower < upper ? At(IntervalQuery.AtLower) : atUpper;
        var sample = SampleIn(found.AsSpan(IntervalQuery.Head), stride);
        return Task.FromResult(new Bracket(above, atUpper, At(IntervalQuery.Inside), atLower, sample));
    }

    public Task<double[]> ValuesAsync() => Task.FromResult(Values());

    public double[] Values()
    {
        const int Most = HeldOutcomes.MostScenarios;
        return Summary.Count <= Most
            ? blocks.Ask(new ListQuery(Expression))
            : throw new InputException($"outcomes can be listed for at most {Most} scenarios, not {Summary.Count}");
    }

    private Spread SpreadOf(OutcomeFunction function)
    {
        if (!spreads.TryGetValue(function, out var spread))
            spreads[function] = spread = Spread.Read(blocks.Ask(new SpreadQuery([Expression], [function])));
        return spread;
    }

    // The function is 0 in the scenarios that the spread leaves out.
    private double StandardError(Spread spread)
    {
        var mean = spread.Weighted / totalWeight;
        var offCentre = spread.Centre - mean;
        var leftOut = Math.Max(squaredWeights - spread.SquaredWeights, 0);
        var squares = spread.Deviations + (spread.SquaredWeights * offCentre * offCentre) + (leftOut * mean * mean);
        return Math.Sqrt(squares * Summary.Count / (Summary.Count - 1)) / totalWeight;
    }

    /// <summary>A sample from each scenario's value followed by its weight.</summary>
    private OutcomeSample SampleIn(ReadOnlySpan<double> pairs, long stride)
    {
        var values = new double[pairs.Length / 2];
        var probabilities = new double[values.Length];
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = pairs[2 * k];
            probabilities[k] = pairs[(2 * k) + 1] / totalWeight;
        }

        return new OutcomeSample(values, probabilities, stride);
    }
}
