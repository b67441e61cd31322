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
}
