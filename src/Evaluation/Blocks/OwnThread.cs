namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// Runs long work on a thread of its own, where it neither starves the shared pool nor queues behind a simulation.
/// </summary>
internal static class OwnThread
{
    public static Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>
    /// Waits for a task by blocking, unless this is a pool thread, so that what awaits it stays on its own thread. A
    /// solve that never suspends also spares the runtime from compiling the machinery that resumes each of its methods.
    /// </summary>
    public static Task Keep(Task task)
    {
        if (!Thread.CurrentThread.IsThreadPoolThread)
            task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        return task;
    }
}
