namespace CompositeOpt;

/// <summary>How the scenarios of random inputs are drawn.</summary>
public enum SamplingMethod
{
    /// <summary><see cref="Plain"/>, unless a tail would hold too few scenarios.</summary>
    Auto,

    /// <summary>From the inputs' own distributions, so that all are equally likely.</summary>
    Plain,

    /// <summary>
    /// From a distribution that is fitted to the model's tails, with weights that undo the difference.
    /// </summary>
    Importance,
}
