using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

/// <summary>Every family of distributions. A new one is a class of its own and a line here.</summary>
internal static class DistributionFamilies
{
    public static IReadOnlyList<DistributionFamily> All { get; } =
    [
        Normal.Family,
        Lognormal.Family,
        Uniform.Family,
        Exponential.Family,
        Weibull.Family,
        Gumbel.Family,
        Gamma.Family,
        Beta.Family,
        Triangular.Family,
        StudentT.Family,
        Discrete.Family,
        Poisson.Family,
        Bernoulli.Family,
    ];

    public static DistributionFamily? Find(string name) => All.FirstOrDefault(family => family.Name == name);

    /// <summary>
    /// The distribution with a stored <see cref="Distribution.Name"/> and <see cref="Distribution.Numbers"/>.
    /// </summary>
    public static Distribution Create(string name, params double[] numbers)
    {
        if (name.StartsWith(Truncated.Prefix, StringComparison.Ordinal) && numbers is [.. var own, var low, var high])
            return Truncated.Of(Whole(name[Truncated.Prefix.Length..], own), low, high);
        return Whole(name, numbers);
    }

    private static Distribution Whole(string name, double[] numbers)
    {
        var family = Find(name) ?? throw new InputException($"unknown distribution {Spelling.Quote(name)}");
        return family.Objection(numbers) is { } objection
            ? throw new InputException($"in {family.Usage}, {objection}")
            : family.Create(numbers);
    }
}
