using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>When a whole solve must stop, by the clock or on request. Every part of it shares one.</summary>
/// <remarks>
/// A stopped solve should return a point that is priced on every scenario, but one pass may take hours. So pricing gets
/// a short grace, and what it has not found by then is reported as not known.
/// </remarks>
internal sealed class Deadline : IDisposable
{
    /// <summary>A timer cannot count much further, and a longer limit is as good as none.</summary>
    private const int LongestTimerDays = 24;

    /// <summary>A solve ends within 2 s of being stopped. This leaves the rest for delivering its result.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private readonly CancellationToken request;
    private readonly CancellationTokenSource stop, overdue = new();
    private readonly CancellationTokenRegistration grace;
    private volatile bool hasGivenUp;

    public Deadline(CancellationToken request)
    {
        this.request = request;
        stop = CancellationTokenSource.CreateLinkedTokenSource(request);
        grace = stop.Token.Register(() => overdue.CancelAfter(Grace));
    }

    /// <summary>One that never comes, for an oracle that is used outside a solve.</summary>
    public static Deadline Never { get; } = new(CancellationToken.None);

    /// <summary>Set when the solve is cancelled, or its time is up.</summary>
    public CancellationToken Token => stop.Token;

    /// <summary>Set once the grace after that has passed.</summary>
    public CancellationToken Overdue => overdue.Token;

    public bool HasCome => request.IsCancellationRequested || stop.IsCancellationRequested;

    /// <summary>Whether some work was left undone for want of time.</summary>
    public bool HasGivenUp => hasGivenUp;

    public Interruption Cause => request.IsCancellationRequested ? Interruption.Cancellation : Interruption.TimeLimit;

    /// <summary>Starts the time limit, if there is one. What came before, such as loading, does not count.</summary>
    public void StartClock(TimeSpan? limit)
    {
        if (limit is { TotalDays: < LongestTimerDays } time)
            stop.CancelAfter(time < TimeSpan.Zero ? TimeSpan.Zero : time);
    }

    /// <summary>Stops the other parts of a solve, one of which has failed.</summary>
    public Task AbandonAsync() => stop.CancelAsync();

    /// <summary>The actual problem at a point; null if there was no time left to evaluate it.</summary>
    public Task<EvaluatedPoint?> PriceAsync(ICompositeOracle oracle, double[] point)
    {
        async Task<EvaluatedPoint?> EvaluateAsync() =>
            await oracle.EvaluateAsync(point, Approximation.Actual(oracle.Shape), Overdue);
        return UnlessOverdueAsync(EvaluateAsync(), null);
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

    public void Dispose()
    {
        grace.Dispose();
        stop.Dispose();
        overdue.Dispose();
    }
}
