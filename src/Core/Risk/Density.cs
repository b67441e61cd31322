namespace CompositeOpt.Core.Risk;

/// <summary>
/// A reweighting of the scenarios by their outcomes: scenario i gets pᵢ·ω(vᵢ). The worst case of each risk measure has
/// this form, so a few numbers tell every block its weights, and the measure is the reweighted mean less any penalty.
/// </summary>
internal sealed record Density
{
    /// <summary>ω = 1.</summary>
    public static Density One { get; } = new() { Above = 1 };

    /// <summary>ω is 0 below this outcome.</summary>
    public double Threshold { get; init; } = double.NegativeInfinity;

    /// <summary>ω at the threshold.</summary>
    public double At { get; init; }

    /// <summary>
    /// ω above the threshold is <c>Slope·(v − Threshold)</c> if there is a slope, and else <c>Above·exp(Rate·(v −
    /// Top))</c>.
    /// </summary>
    public double Above { get; init; }

    /// <inheritdoc cref="Above"/>
    public double Slope { get; init; }

    /// <inheritdoc cref="Above"/>
    public double Rate { get; init; }

    /// <summary>The largest outcome.</summary>
    public double Top { get; init; }

    /// <summary>What is added to ω at the largest outcome.</summary>
    public double AtTop { get; init; }

    /// <summary>
    /// The weight of every scenario, for a measure that needs more than the outcomes. The rest is then unused.
    /// </summary>
    public double[]? Weights { get; init; }

    /// <summary>What the measure charges for this reweighting. Blocks have no need of it.</summary>
    public double Penalty { get; init; }

    public double Of(double outcome)
    {
        if (outcome < Threshold)
            return 0;
        var top = outcome == Top ? AtTop : 0;
        return outcome == Threshold ? At + top
            : Slope != 0 ? (Slope * (outcome - Threshold)) + top
            : Rate != 0 ? (Above * Math.Exp(Rate * (outcome - Top))) + top
            : Above + top;
    }
}
