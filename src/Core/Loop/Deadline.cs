using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Loop;

/// <summary>When a solve must stop, by the clock or on request, and the moment after that in which it is priced.</summary>
internal sealed class Deadline : IDisposable
{
    /// <summary>A timer cannot count much further, and a longer limit is as good as none.</summary>
    private const int LongestTimerDays = 24;

    /// <summary>How long an interrupted solve may spend on judging its point, so that it ends within two seconds.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private readonly CancellationToken request;
    private readonly CancellationTokenSource stop, end = new();
    private readonly CancellationTokenRegistration link;

    public Deadline(TimeSpan? limit, CancellationToken request)
    {
        this.request = request;
        stop = CancellationTokenSource.CreateLinkedTokenSource(request);
        link = stop.Token.Register(() => end.CancelAfter(Grace));
        if (limit is { TotalDays: < LongestTimerDays } time)
            stop.CancelAfter(time);
    }

    public CancellationToken Token => stop.Token;

    public Interruption Cause => request.IsCancellationRequested ? Interruption.Cancellation : Interruption.TimeLimit;

    /// <summary>The actual problem at a point; null if there was no time left to evaluate it.</summary>
    public async Task<EvaluatedPoint?> PriceAsync(ICompositeOracle oracle, double[] point)
    {
        try
        {
            return await oracle.EvaluateAsync(point, Approximation.Actual(oracle.Shape), end.Token);
        }
        catch (OperationCanceledException) when (end.IsCancellationRequested)
        {
            return null;
        }
    }

    public void Dispose()
    {
        link.Dispose();
        stop.Dispose();
        end.Dispose();
    }
}
