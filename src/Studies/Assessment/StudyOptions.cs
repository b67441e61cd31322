namespace CompositeOpt;

/// <summary>Which studies to make of a solution. None is made unless it is asked for.</summary>
public sealed class StudyOptions
{
    /// <summary>Price the decision on this many fresh scenarios, at least 2, as <c>--validate</c> does.</summary>
    public long? Validate { get; init; }

    /// <summary>Bound the optimality gap by solving this many more samples, from 2 to 10,000.</summary>
    public long? Replications { get; init; }

    /// <summary>Find the value of the stochastic solution: what is gained over planning for the mean data.</summary>
    public bool Vss { get; init; }

    /// <summary>Find the expected value of perfect information: what knowing the scenario would gain.</summary>
    public bool Evpi { get; init; }

    internal bool IsEmpty => Validate is null && Replications is null && !Vss && !Evpi;
}
