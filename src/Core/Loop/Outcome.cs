using CompositeOpt.Core.Bundle;

namespace CompositeOpt.Core.Loop;

/// <summary>How a solve ended, judged on the actual problem.</summary>
internal sealed record Outcome(SolveStatus Status, string Message, double[] Point)
{
    /// <summary>The value of each row at the point; NaN where the problem is undefined.</summary>
    public required double[] RowValues { get; init; }

    /// <summary>The largest violation of the rows and of X.</summary>
    public required double Violation { get; init; }

    public bool IsSolved => Status.IsSolved();

    public Interruption Interruption { get; init; }

    public double Stationarity { get; init; } = double.NaN;

    /// <summary>The tolerance was relative to the objective's size, but to no less than this.</summary>
    public double SmallestScale { get; init; } = StoppingTest.SmallestScale;

    public double? LowerBound { get; init; }

    /// <summary>The dual solution of the last master problem at the point, if one was solved there.</summary>
    public Multipliers? Multipliers { get; init; }

    public IterationCounts Counts { get; init; } = new(0, 0, 0, 0);

    public int Evaluations { get; init; }

    /// <summary>The multiplier of each of the problem's own rows, if the last master problem had them.</summary>
    public double[]? RowMultipliers => Multipliers?.Rows.Length >= RowValues.Length ? Multipliers.Rows[..RowValues.Length] : null;

    /// <summary>With several starts, the distinct outcomes, the best first.</summary>
    public IReadOnlyList<StartOutcome> Starts { get; init; } = [];

    /// <summary>The outcome of a solve that had only a part of the limits, with a message that names the whole.</summary>
    public Outcome AsPartOf(SolverOptions whole) =>
        Interruption == Interruption.None ? this : this with { Message = Verdict.Of(Interruption, whole).Message };
}
