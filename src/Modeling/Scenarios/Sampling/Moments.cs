using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>A variable's own mean, standard deviation and coefficient of variation, which is sd/mean.</summary>
internal sealed record Moments(Node Mean, Node Deviation, Node Variation)
{
    public static Moments WithDeviation(Node mean, Node deviation) => new(mean, deviation, deviation / mean);

    public static Moments WithVariation(Node mean, Node variation) => new(mean, variation * mean, variation);
}
