using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Hints;

/// <summary>What to write for distributions that have another name here, or follow from those that there are.</summary>
internal static class DistributionHints
{
    private static readonly Hint[] Hints =
    [
        new("n gauss gaussian", "write normal(mean, sd)"),
        new("t student", "write student_t(df, location, scale)"),
        new("cauchy", "write student_t(1, location, scale)"),
        new("exp", "write exponential(rate) or exponential(mean=...)"),
        new("chi2 chisquare chisquared", "with k degrees of freedom it is gamma(k/2, 2)"),
        new("rayleigh", "write weibull(2, sqrt(2)*sigma)"),
        new("truncated truncnorm truncnormal truncatednormal halfnormal",
            "give any distribution a 'lower' or an 'upper', beside its 'distribution'"),
        new("binomial", "take the sum of a vector of bernoulli(p) inputs"),
        new("categorical choice empirical",
            "write discrete([values], [probabilities]), or read the scenarios from a table"),
        new("mvnormal multinormal multivariatenormal",
            "give normal(mean, sd) a 'size', and join its entries under 'correlation'"),
    ];

    /// <summary>The end of a message about an unknown distribution.</summary>
    public static string For(string name, string[] known) =>
        Hint.Among(Hints, name) ?? Spelling.SuggestOrList(name, known);
}
