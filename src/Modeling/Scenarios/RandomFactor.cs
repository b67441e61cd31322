namespace CompositeOpt.Modeling.Scenarios;

internal enum FactorKind
{
    Discrete,
    Normal,
    Uniform,
}

/// <summary>Some adjacent columns of the scenarios' data, which are independent of all the others.</summary>
/// <param name="Kind">Their distribution.</param>
/// <param name="Width">How many columns there are; 1 unless they are discrete.</param>
/// <param name="Probabilities">Of each discrete outcome. They are positive, and sum to 1.</param>
/// <param name="Values">
/// The columns of each outcome in turn; or the mean and standard deviation; or the ends of the interval.
/// </param>
/// <param name="Names">The outcomes' names, if they have any.</param>
internal sealed record RandomFactor(
    FactorKind Kind, int Width, double[] Probabilities, double[] Values, string[] Names);
