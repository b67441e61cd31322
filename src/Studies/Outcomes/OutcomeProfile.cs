namespace CompositeOpt;

/// <summary>How the outcomes of a limit state, or of what a measure measures, are spread at a decision.</summary>
public sealed class OutcomeProfile
{
    internal OutcomeProfile(string text) => Text = text;

    /// <summary>The measure or constraint, as it was written.</summary>
    public string Text { get; }

    /// <summary>Whether an outcome above 0 is a failure.</summary>
    public bool IsLimitState { get; internal init; }

    /// <summary>A histogram: the probability in each bin.</summary>
    public IReadOnlyList<double> Bins { get; internal init; } = [];

    /// <summary>The left end of the first bin.</summary>
    public double Least { get; internal init; }

    /// <summary>The width of a bin.</summary>
    public double Width { get; internal init; }

    /// <summary>Where the tail that decides the measure begins; null if every scenario counts.</summary>
    public double? TailEdge { get; internal init; }

    /// <summary>The few worst scenarios, the worst first.</summary>
    public IReadOnlyList<WorstScenario> Worst { get; internal init; } = [];

    /// <summary>For a limit state that is a maximum, its arguments that lead in the tail.</summary>
    public IReadOnlyList<CutSetShare> CutSets { get; internal init; } = [];

    /// <summary>For a limit state under importance sampling, the inputs that drive its failures.</summary>
    public IReadOnlyList<FailureDriver> Drivers { get; internal init; } = [];
}

/// <summary>One of the scenarios with the worst outcomes.</summary>
public sealed class WorstScenario
{
    internal WorstScenario(string name, double outcome, IReadOnlyList<(string Column, double Value)> data)
    {
        Name = name;
        Outcome = outcome;
        Data = data;
    }

    /// <summary>The scenario as messages name it.</summary>
    public string Name { get; }

    /// <summary>Its outcome.</summary>
    public double Outcome { get; }

    /// <summary>Its value in each column that the model uses.</summary>
    public IReadOnlyList<(string Column, double Value)> Data { get; }
}
