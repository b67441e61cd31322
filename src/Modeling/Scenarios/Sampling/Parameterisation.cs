using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>One way to state a member of a family: by its usual parameters, or by the variable's moments.</summary>
/// <param name="Names">The names of the parameters.</param>
/// <param name="Make">Makes the input from their values, or throws an <see cref="InputException"/>.</param>
internal sealed record Parameterisation(string[] Names, Func<Node[], RandomInput> Make)
{
    /// <summary>Every way to state a family, of which the usual one is first.</summary>
    public static Parameterisation[] Of(DistributionFamily family)
    {
        var usual = new Parameterisation(family.Parameters, p => ByParameters(family, p));
        if (family.FromMoments is null)
            return [usual];

        // The one such family with one parameter is the exponential, whose deviation is its mean.
        if (family.Parameters.Length == 1)
            return [usual, new(["mean"], p => ByVariation(family, p[0], p[0].Graph.Constant(1)))];

        var byVariation = new Parameterisation(["mean", "cov"], p => ByVariation(family, p[0], p[1]));
        var byDeviation = new Parameterisation(["mean", "sd"], p => ByDeviation(family, p[0], p[1]));
        return usual.Names.SequenceEqual(byDeviation.Names) ? [usual, byVariation] : [usual, byDeviation, byVariation];
    }

    /// <summary>Why some expressions cannot be parameters of any family; null if they can.</summary>
    public static string? Objection(IEnumerable<Node> parameters) =>
        parameters.Any(parameter => (parameter.Dependence & ~Dependence.Decision) != 0)
            ? "a parameter must be a constant or a formula of the first stage; combine random inputs in a formula"
            : null;

    private static RandomInput ByParameters(DistributionFamily family, Node[] parameters)
    {
        if (Array.TrueForAll(parameters, parameter => parameter.IsConstant))
            return new(family.With(Array.ConvertAll(parameters, parameter => parameter.Value)));
        RequireVariable(family, parameters);
        return family.Varying!(parameters);
    }

    private static RandomInput ByVariation(DistributionFamily family, Node mean, Node variation)
    {
        if (mean is { IsConstant: true, Value: <= 0 })
            throw new InputException("the mean must be positive");
        if (mean.IsConstant || !variation.IsConstant)
            return ByMoments(family, Moments.WithVariation(mean, variation), "cov", variation);

        // A multiple of a variable has the same variation. So the input is linear in its mean, which convexity needs.
        RequireVariable(family, [mean, variation]);
        var unit = ByVariation(family, mean.Graph.Constant(1), variation);
        return new RandomInput(unit.Distribution, draw => mean * draw).Requiring("the mean", mean);
    }

    private static RandomInput ByDeviation(DistributionFamily family, Node mean, Node deviation)
    {
        if (!family.IsLocationScale && mean is { IsConstant: true, Value: <= 0 })
            throw new InputException("the mean must be positive");
        return ByMoments(family, Moments.WithDeviation(mean, deviation), "sd", deviation);
    }

    private static RandomInput ByMoments(DistributionFamily family, Moments moments, string name, Node spread)
    {
        var mean = moments.Mean;
        if (spread is { IsConstant: true, Value: < 0 })
            throw new InputException($"{name} must be 0 or more");
        if (mean.IsConstant && spread.IsConstant)
            return new(WithMoments(family, moments));

        RequireVariable(family, [mean, spread]);
        var input = family.IsLocationScale
            ? new RandomInput(Standard(family, mean.Graph), draw => mean + (moments.Deviation * draw))
            : family.Varying!(family.FromMoments!(moments));
        var limited = new RandomInput(input.Distribution, input.Formula).Requiring(name, spread);
        var allowsAnyMean = family.IsLocationScale && spread == moments.Deviation;
        return allowsAnyMean ? limited : limited.Requiring("the mean", mean);
    }

    /// <summary>The member with mean 0 and deviation 1.</summary>
    private static Distribution Standard(DistributionFamily family, Graph graph) =>
        WithMoments(family, Moments.WithDeviation(graph.Constant(0), graph.Constant(1)));

    private static Distribution WithMoments(DistributionFamily family, Moments moments)
    {
        var numbers = Array.ConvertAll(family.FromMoments!(moments), parameter => parameter.Value);
        return family.Objection(numbers) is { } objection
            ? throw new InputException($"these moments would need {family.Describe(numbers)}, but {objection}")
            : family.Create(numbers);
    }

    private static void RequireVariable(DistributionFamily family, Node[] parameters)
    {
        if (Objection(parameters) is { } objection)
            throw new InputException(objection);
        if (family.Varying is null)
            throw RandomInput.CannotVary($"the parameters of {family.Name}");
        if (Array.Exists(parameters, parameter => parameter.IsConstant && !double.IsFinite(parameter.Value)))
            throw new InputException("the parameters must be finite");
    }
}
