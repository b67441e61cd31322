using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

namespace CompositeOpt;

/// <summary>
/// The distribution of a random input, with the parameters that it has in a model file. A parameter of type
/// <see cref="Expr"/> may depend on the first-stage variables, and the draw stays fixed while they move.
/// </summary>
public sealed class Marginal
{
    private Marginal(string family, params double[] numbers) =>
        Input = new RandomInput(DistributionFamilies.Create(family, numbers));

    private Marginal(RandomInput input, Graph? graph)
    {
        Input = input;
        Graph = graph;
    }

    internal RandomInput Input { get; }

    /// <summary>The graph of the model that its parameters belong to; null if they are plain numbers.</summary>
    internal Graph? Graph { get; }

    /// <summary>The normal distribution.</summary>
    public static Marginal Normal(double mean, double sd) => new("normal", mean, sd);

    /// <inheritdoc cref="Normal(double, double)"/>
    public static Marginal Normal(Expr mean, Expr sd) => Of("normal", mean, sd);

    /// <summary>The distribution whose logarithm is normal with these parameters.</summary>
    public static Marginal Lognormal(double mu, double sigma) => new("lognormal", mu, sigma);

    /// <inheritdoc cref="Lognormal(double, double)"/>
    public static Marginal Lognormal(Expr mu, Expr sigma) => Of("lognormal", mu, sigma);

    /// <summary>The uniform distribution on an interval.</summary>
    public static Marginal Uniform(double low, double high) => new("uniform", low, high);

    /// <inheritdoc cref="Uniform(double, double)"/>
    public static Marginal Uniform(Expr low, Expr high) => Of("uniform", low, high);

    /// <summary>The exponential distribution, with mean 1/rate.</summary>
    public static Marginal Exponential(double rate) => new("exponential", rate);

    /// <inheritdoc cref="Exponential(double)"/>
    public static Marginal Exponential(Expr rate) => Of("exponential", rate);

    /// <summary>The Weibull distribution.</summary>
    public static Marginal Weibull(double shape, double scale) => new("weibull", shape, scale);

    /// <inheritdoc cref="Weibull(double, double)"/>
    public static Marginal Weibull(Expr shape, Expr scale) => Of("weibull", shape, scale);

    /// <summary>The Gumbel distribution of maxima.</summary>
    public static Marginal Gumbel(double location, double scale) => new("gumbel", location, scale);

    /// <inheritdoc cref="Gumbel(double, double)"/>
    public static Marginal Gumbel(Expr location, Expr scale) => Of("gumbel", location, scale);

    /// <summary>The gamma distribution.</summary>
    public static Marginal Gamma(double shape, double scale) => new("gamma", shape, scale);

    /// <inheritdoc cref="Gamma(double, double)"/>
    public static Marginal Gamma(double shape, Expr scale) => Of("gamma", shape, scale);

    /// <summary>The beta distribution on the interval from 0 to 1.</summary>
    public static Marginal Beta(double a, double b) => new("beta", a, b);

    /// <summary>The triangular distribution.</summary>
    public static Marginal Triangular(double low, double mode, double high) => new("triangular", low, mode, high);

    /// <summary>Student's t distribution with df degrees of freedom, times a scale, plus a location.</summary>
    public static Marginal StudentT(double df, Expr location, Expr scale) => Of("student_t", df, location, scale);

    /// <summary>The Poisson distribution of a count.</summary>
    public static Marginal Poisson(double mean) => new("poisson", mean);

    /// <summary>1 with probability p, and else 0.</summary>
    public static Marginal Bernoulli(double p) => new("bernoulli", p);

    /// <summary>Some values, each with its probability.</summary>
    public static Marginal Discrete(IReadOnlyList<double> values, IReadOnlyList<double> probabilities)
    {
        var sizes = $"{values.Count} values and {probabilities.Count} probabilities";
        if (values.Count != probabilities.Count)
            throw new InputException($"a discrete distribution has {sizes}");
        return new("discrete", [.. values, .. probabilities]);
    }

    /// <summary>The member of a family that has the given moments. Give either sd or cov.</summary>
    /// <param name="family">The family.</param>
    /// <param name="mean">The mean of the variable itself.</param>
    /// <param name="sd">Its standard deviation.</param>
    /// <param name="cov">Its coefficient of variation, which is sd/mean.</param>
    public static Marginal ByMoments(MarginalFamily family, Expr mean, Expr? sd = null, Expr? cov = null)
    {
        if (!Enum.IsDefined(family))
            throw new ArgumentOutOfRangeException(nameof(family));
        var (name, spread) = (sd, cov) switch
        {
            ({ } deviation, null) => ("sd", deviation),
            (null, { } variation) => ("cov", variation),
            _ => throw new InputException("ByMoments takes either sd or cov"),
        };
        var known = DistributionFamilies.Find(family.ToString().ToLowerInvariant())!;
        return Of(known, Parameterisation.Of(known).First(form => form.Names[1] == name), [mean, spread]);
    }

    /// <summary>This distribution, given that the variable lies within two limits.</summary>
    /// <param name="lower">The least value.</param>
    /// <param name="upper">The greatest value.</param>
    public Marginal Truncated(double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        new(Input.Within(lower, upper), Graph);

    private static Marginal Of(string name, params Expr[] parameters)
    {
        var family = DistributionFamilies.Find(name)!;
        return Of(family, Parameterisation.Of(family)[0], parameters);
    }

    private static Marginal Of(DistributionFamily family, Parameterisation form, Expr[] parameters)
    {
        var owner = Expr.GraphOf(parameters);
        var graph = owner ?? new Graph();
        try
        {
            return new(form.Make(Array.ConvertAll(parameters, parameter => parameter.In(graph))), owner);
        }
        catch (InputException fault)
        {
            throw new InputException($"in {family.Name}({string.Join(", ", form.Names)}), {fault.Cause}");
        }
    }
}
