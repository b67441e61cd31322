using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

namespace CompositeOpt;

/// <summary>The distribution of a random input, with the parameters that it has in a model file.</summary>
public sealed class Marginal
{
    private Marginal(string family, params double[] numbers) =>
        Distribution = DistributionFamilies.Create(family, numbers);

    internal Distribution Distribution { get; }

    /// <summary>The normal distribution.</summary>
    public static Marginal Normal(double mean, double sd) => new("normal", mean, sd);

    /// <summary>The distribution whose logarithm is normal with these parameters.</summary>
    public static Marginal Lognormal(double mu, double sigma) => new("lognormal", mu, sigma);

    /// <summary>The uniform distribution on an interval.</summary>
    public static Marginal Uniform(double low, double high) => new("uniform", low, high);

    /// <summary>The exponential distribution, with mean 1/rate.</summary>
    public static Marginal Exponential(double rate) => new("exponential", rate);

    /// <summary>The Weibull distribution.</summary>
    public static Marginal Weibull(double shape, double scale) => new("weibull", shape, scale);

    /// <summary>The Gumbel distribution of maxima.</summary>
    public static Marginal Gumbel(double location, double scale) => new("gumbel", location, scale);

    /// <summary>The gamma distribution.</summary>
    public static Marginal Gamma(double shape, double scale) => new("gamma", shape, scale);

    /// <summary>The beta distribution on the interval from 0 to 1.</summary>
    public static Marginal Beta(double a, double b) => new("beta", a, b);

    /// <summary>The triangular distribution.</summary>
    public static Marginal Triangular(double low, double mode, double high) => new("triangular", low, mode, high);

    /// <summary>Some values, each with its probability.</summary>
    public static Marginal Discrete(IReadOnlyList<double> values, IReadOnlyList<double> probabilities)
    {
        var sizes = $"{values.Count} values and {probabilities.Count} probabilities";
        if (values.Count != probabilities.Count)
            throw new InputException($"a discrete distribution has {sizes}");
        return new("discrete", [.. values, .. probabilities]);
    }
}
