namespace CompositeOpt;

/// <summary>The families whose members are settled by a mean and a standard deviation.</summary>
public enum MarginalFamily
{
    /// <summary>The normal distribution.</summary>
    Normal,

    /// <summary>The lognormal distribution.</summary>
    Lognormal,

    /// <summary>The uniform distribution.</summary>
    Uniform,

    /// <summary>The Weibull distribution.</summary>
    Weibull,

    /// <summary>The Gumbel distribution of maxima.</summary>
    Gumbel,

    /// <summary>The gamma distribution.</summary>
    Gamma,

    /// <summary>The beta distribution on the interval from 0 to 1.</summary>
    Beta,
}
