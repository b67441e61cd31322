using System.Diagnostics;
using CompositeOpt.Core.Loop;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// The time limit and the cancellation of a solve, for the passes over the scenarios that lie outside the method: those
/// that find X before it, and those that price and describe its point after it.
/// </summary>
/// <remarks>
/// A stopped solve should return a point that is priced on every scenario, but one pass may take hours. So pricing gets
/// a short grace, and what it has not found by then is reported as not known.
/// </remarks>
internal sealed class SolveLimits : IDisposable
{
    /// <summary>A timer cannot count much further, and a longer limit is as good as none.</summary>
    private const int LongestTimerDays = 24;

    /// <summary>A solve ends within 2 s of being stopped. This leaves the rest for delivering its result.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1.25);

    private readonly SolverOptions options;
    private readonly CancellationToken cancellation;
    private readonly CancellationTokenSource stopped;
    private readonly CancellationTokenSource overdue = new();
    private readonly CancellationTokenRegistration grace;
    private readonly Stopwatch clock = new();
    private SolverOptions remaining;
    private volatile bool hasGivenUp;

    public SolveLimits(SolverOptions options, CancellationToken cancellation)
    {
        this.options = options;
        this.cancellation = cancellation;
        remaining = options;
        stopped = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        grace = stopped.Token.Register(() => overdue.CancelAfter(Grace));
    }

    /// <summary>Limits that are never reached, for an oracle that is used outside a solve.</summary>
    public static SolveLimits None { get; } = new(new SolverOptions(), CancellationToken.None);

    /// <summary>Set once the grace has passed since the solve was cancelled, or its time was up.</summary>
    public CancellationToken Overdue => overdue.Token;

    /// <summary>Whether the solve is cancelled, or its time is up.</summary>
    public bool HasStopped => cancellation.IsCancellationRequested || stopped.IsCancellationRequested;

    /// <summary>What the user should know if some figure was given up.</summary>
    public IEnumerable<string> Warnings => hasGivenUp
        ? ["The solve was stopped before every figure of its result was found. Evaluate its point to get the rest."]
        : [];

    private Interruption Cause =>
        cancellation.IsCancellationRequested ? Interruption.Cancellation : Interruption.TimeLimit;

    private SolveStatus Status => Cause == Interruption.Cancellation ? SolveStatus.Cancelled : SolveStatus.Limit;

    private string Event => Cause == Interruption.Cancellation
        ? "The solve was cancelled"
        : Invariant($"The time limit of {options.TimeLimit?.TotalSeconds} s was reached");

    /// <summary>Starts the time limit, against which loading the scenarios does not count.</summary>
    public void StartClock()
    {
        clock.Start();
        if (options.TimeLimit is { TotalDays: < LongestTimerDays } time)
            stopped.CancelAfter(time);
    }

    /// <summary>The options, with the time that is left as their limit.</summary>
    public SolverOptions Remaining()
    {
        if (options.TimeLimit is { } time)
            remaining = options with { TimeLimit = TimeSpan.FromTicks(Math.Max((time - clock.Elapsed).Ticks, 1)) };
        return remaining;
    }

    /// <summary>The result of work that heeds <see cref="Overdue"/>, or a stand-in if that has ended it.</summary>
    public async Task<T> UnlessOverdueAsync<T>(Task<T> work, T unknown)
    {
        try
        {
            return await work;
        }
        catch (OperationCanceledException) when (overdue.IsCancellationRequested)
        {
            hasGivenUp = true;
            return unknown;
        }
    }

    /// <inheritdoc cref="UnlessOverdueAsync"/>
    public T UnlessOverdue<T>(Func<CancellationToken, T> work, T unknown)
    {
        try
        {
            return work(Overdue);
        }
        catch (OperationCanceledException) when (overdue.IsCancellationRequested)
        {
            hasGivenUp = true;
            return unknown;
        }
    }

    /// <summary>The outcome of a solve that was stopped before the method began.</summary>
    public Outcome StoppedAt(double[] start) => new(Status, $"{Event} before any point was evaluated.", start)
    {
        RowValues = [double.NaN],
        Violation = double.NaN,
        Interruption = Cause,
    };

    /// <summary>
    /// The outcome of a method that had the <see cref="Remaining"/> time. Its message names the whole limit, and claims
    /// nothing for a point that could not be priced.
    /// </summary>
    public Outcome Worded(Outcome outcome)
    {
        var isUnpriced = hasGivenUp && (double.IsNaN(outcome.RowValues[0]) || double.IsNaN(outcome.Violation));
        if (isUnpriced && (outcome.IsSolved || outcome.Interruption != Interruption.None))
        {
            var message = $"{Event}, and there was no time to evaluate the last point on every scenario.";
            return outcome with { Status = Status, Message = message, Interruption = Cause };
        }

        if (outcome.Interruption != Interruption.TimeLimit)
            return outcome;
        var part = Verdict.Of(Interruption.TimeLimit, remaining).Message;
        var whole = Verdict.Of(Interruption.TimeLimit, options).Message;
        return outcome with { Message = outcome.Message.Replace(part, whole, StringComparison.Ordinal) };
    }

    public void Dispose()
    {
        grace.Dispose();
        stopped.Dispose();
        overdue.Dispose();
    }
}
