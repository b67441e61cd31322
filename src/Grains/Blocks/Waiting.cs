using System.Runtime.CompilerServices;

namespace CompositeOpt.Grains.Blocks;

internal static class Waiting
{
    /// <summary>
    /// Waits until a task ends, a time has passed or a token is set. It throws nothing, and goes on within the grain.
    /// </summary>
    public static ConfiguredTaskAwaitable WaitAtMost(
        this Task task, TimeSpan patience, CancellationToken cancellation = default) =>
        task.WaitAsync(patience, cancellation)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

    /// <summary>
    /// Ends when a task does or a token is set, and throws nothing. What awaits it never runs on the thread that ended
    /// the task, which may be a compute thread that the next round needs.
    /// </summary>
    public static Task EndedOrCancelled(this Task task, CancellationToken cancellation)
    {
        const TaskContinuationOptions HandedOver =
            TaskContinuationOptions.ExecuteSynchronously | TaskContinuationOptions.RunContinuationsAsynchronously;
        return task.IsCompleted
            ? Task.CompletedTask
            : task.WaitAsync(cancellation).ContinueWith(_ => { }, default, HandedOver, TaskScheduler.Default);
    }
}
