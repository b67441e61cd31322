namespace CompositeOpt;

/// <summary>A random input that is unusual where a limit state fails.</summary>
public sealed class FailureDriver
{
    internal FailureDriver(string name, double share, double median, double inFailure)
    {
        Name = name;
        Share = share;
        Median = median;
        MedianInFailure = inFailure;
    }

    /// <summary>The input.</summary>
    public string Name { get; }

    /// <summary>
    /// Its part, from 0 to 1, of how far the inputs' normal scores lie out in the failures. For a single design point
    /// that is the importance factor α².
    /// </summary>
    public double Share { get; }

    /// <summary>Its median in all scenarios.</summary>
    public double Median { get; }

    /// <summary>Its median in those that fail.</summary>
    public double MedianInFailure { get; }
}
