namespace CompositeOpt;

/// <summary>What the studies of a solution found. Each is null unless it was asked for and could be made.</summary>
public sealed class Findings
{
    internal Findings(SolveResult result) => Result = result;

    /// <summary>The result that was studied. Its warnings now have the studies' too, and say why one is null.</summary>
    public SolveResult Result { get; }

    /// <summary>What the decision achieves on fresh scenarios.</summary>
    public Appraisal? Validation { get; internal init; }

    /// <summary>What the replications say of its distance from the optimum.</summary>
    public OptimalityGap? Gap { get; internal init; }

    /// <summary>The value of the stochastic solution, from a comparison with the plan for mean data.</summary>
    public Comparison? Vss { get; internal init; }

    /// <summary>The expected value of perfect information, from a comparison with foresight.</summary>
    public Comparison? Evpi { get; internal init; }
}

/// <summary>How far a decision is from optimal under the distributions themselves, and not only its sample.</summary>
public sealed class OptimalityGap
{
    internal OptimalityGap(int replications, long scenarios, double mean, double bound)
    {
        Replications = replications;
        Scenarios = scenarios;
        Mean = mean;
        Bound = bound;
    }

    /// <summary>The number of new samples.</summary>
    public int Replications { get; }

    /// <summary>The size of each.</summary>
    public long Scenarios { get; }

    /// <summary>The mean of the decision's gaps on them.</summary>
    public double Mean { get; }

    /// <summary>A one-sided 95% confidence bound on the true gap, in the objective's units.</summary>
    public double Bound { get; }
}

/// <summary>Another way to decide, compared with the solution.</summary>
public sealed class Comparison
{
    internal Comparison(double objective, double value, bool isProved, string? note = null)
    {
        Objective = objective;
        Value = value;
        IsProved = isProved;
        Note = note;
    }

    /// <summary>The objective that the other way achieves; NaN if it has no finite value.</summary>
    public double Objective { get; }

    /// <summary>How much worse the poorer of the two is, in the objective's units.</summary>
    public double Value { get; }

    /// <summary>
    /// Whether every solve behind it was proved optimal. If one was only stationary, a better point may exist, and the
    /// true value may be larger or smaller.
    /// </summary>
    public bool IsProved { get; }

    /// <summary>Why <see cref="Value"/> is infinite; null if it is not.</summary>
    public string? Note { get; }
}
