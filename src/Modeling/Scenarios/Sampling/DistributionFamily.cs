using CompositeOpt.Modeling.Expressions;
using static System.FormattableString;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>A kind of distribution, such as the normal.</summary>
/// <param name="Name">Its name in model files and in stored jobs.</param>
/// <param name="Parameters">The names of its parameters.</param>
/// <param name="Check">Why finite parameters are not allowed; null if they are.</param>
/// <param name="Create">Makes the distribution from allowed parameters.</param>
/// <param name="TakesLists">Whether each parameter is a list, all of one length.</param>
internal sealed record DistributionFamily(
    string Name,
    string[] Parameters,
    Func<double[], string?> Check,
    Func<double[], Distribution> Create,
    bool TakesLists = false)
{
    /// <summary>The parameters that give a variable these moments; null if the moments do not settle them.</summary>
    public Func<Moments, Node[]>? FromMoments { get; init; }

    /// <summary>Whether a + bX is of the family whenever X is, for any a and any positive b.</summary>
    public bool IsLocationScale { get; init; }

    /// <summary>
    /// The input for parameters of which some depend on the variables, as a formula of a draw that does not; null if
    /// the quantile is a smooth formula of none of them.
    /// </summary>
    public Func<Node[], RandomInput>? Varying { get; init; }

    public string Usage =>
        $"{Name}({string.Join(", ", Parameters.Select(parameter => TakesLists ? $"[{parameter}]" : parameter))})";

    /// <summary>Why these numbers are not parameters of this family; null if they are.</summary>
    public string? Objection(double[] numbers)
    {
        var fits = TakesLists
            ? numbers.Length > 0 && numbers.Length % Parameters.Length == 0
            : numbers.Length == Parameters.Length;
        if (!fits)
            return $"the parameters must be those of {Usage}";
        return Array.TrueForAll(numbers, double.IsFinite) ? Check(numbers) : "the parameters must be finite";
    }

    /// <exception cref="InputException">There is an <see cref="Objection"/> to the numbers.</exception>
    public Distribution With(params double[] numbers) =>
        Objection(numbers) is { } objection ? throw new InputException(objection) : Create(numbers);

    /// <summary>A member of the family, with its parameters named.</summary>
    public string Describe(double[] numbers)
    {
        var named = Parameters.Zip(numbers, (name, number) => Invariant($"{name}={number:G6}"));
        var contents = TakesLists ? $"{numbers.Length / Parameters.Length} values" : string.Join(", ", named);
        return $"{Name}({contents})";
    }
}
