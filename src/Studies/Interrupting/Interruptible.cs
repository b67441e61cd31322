using CompositeOpt.Evaluation.Blocks;

namespace CompositeOpt.Studies.Interrupting;

/// <summary>
/// Lets a caller leave long work the moment that it is cancelled. The work looks at the token between its steps, but
/// one step may take many seconds: the split of a large model, or a sort of its outcomes. So it runs on a thread of its
/// own, which ends by itself, and it must change nothing that the caller will read.
/// </summary>
internal static class Interruptible
{
    /// <exception cref="OperationCanceledException">The token was cancelled before the work was done.</exception>
    public static T Run<T>(Func<T> work, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return cancellation.CanBeCanceled ? Wait(OwnThread.RunAsync(work), cancellation) : work();
    }

    /// <summary>The same, for a caller that must not block.</summary>
    public static Task<T> RunAsync<T>(Func<T> work, CancellationToken cancellation) =>
        OwnThread.RunAsync(() => Run(work, cancellation));

    // It blocks where it could await, because what follows an await would run inside the canceller's call of Cancel.
    private static T Wait<T>(Task<T> work, CancellationToken cancellation)
    {
        Task.WaitAny([work], cancellation);
        return work.GetAwaiter().GetResult();
    }
}
