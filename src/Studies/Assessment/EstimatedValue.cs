using CompositeOpt.Evaluation.Prices;

namespace CompositeOpt;

/// <summary>A value, with a 95% confidence interval where sampling error has a meaning and can be told.</summary>
public sealed class EstimatedValue
{
    private readonly Estimate estimate;

    internal EstimatedValue(Estimate estimate) => this.estimate = estimate;

    /// <summary>The value on the scenarios; NaN if it has none.</summary>
    public double Value => estimate.Value;

    /// <summary>The lower end of the interval; null if there is no interval.</summary>
    public double? Lower => estimate.Lower;

    /// <summary>The upper end of the interval; null if there is no interval.</summary>
    public double? Upper => estimate.Upper;

    /// <summary>Writes a number with as many digits as the width of the interval makes meaningful.</summary>
    /// <param name="number">The value, or an end of the interval.</param>
    public string Format(double number) => estimate.Show(number);

    /// <summary>The value and its interval, such as <c>0.0103 (95% interval 0.0091 to 0.0117)</c>.</summary>
    public override string ToString() =>
        estimate.Interval is { } interval ? $"{Format(Value)} (95% interval {interval})" : Format(Value);
}
