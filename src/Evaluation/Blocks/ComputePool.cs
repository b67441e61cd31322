using System.Collections.Concurrent;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// A bounded set of threads for computing. It keeps long work off the shared thread pool, whose delays count against
/// the health of a silo. Work runs in the caller's execution context, and so under the caller's trace.
/// </summary>
/// <remarks>
/// What follows an <c>await</c> of the work runs on the thread that did the work, unless the caller has a scheduler of
/// its own, as a grain does. Such code must never block until other work of this pool is done.
/// </remarks>
internal sealed class ComputePool : IDisposable
{
    private readonly ConcurrentQueue<Work> queue = new();

    // A SemaphoreSlim spins for some microseconds before it sleeps, which bridges the gap between two short rounds.
    private readonly SemaphoreSlim queued = new(0);
    private readonly Lock closing = new();
    private bool disposed;

    public ComputePool(int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(threads);
        Threads = threads;
        for (var i = 0; i < threads; i++)
            new Thread(Serve) { IsBackground = true, Name = "CompositeOpt compute" }.UnsafeStart();
    }

    public int Threads { get; }

    /// <summary>Queues work. It starts in the order of the calls.</summary>
    public Task<T> RunAsync<T>(Func<T> work)
    {
        var item = new Work<T>(work);
        Enqueue(item);
        return item.Task;
    }

    /// <summary>
    /// Does <paramref name="count"/> pieces of work and waits for them. The caller is one of the workers, so a short
    /// round never waits for a thread to wake, and a busy pool only makes it slower.
    /// </summary>
    /// <param name="count">The number of pieces.</param>
    /// <param name="work">Does a piece.</param>
    /// <param name="order">The order in which they begin; null for that of their numbers.</param>
    /// <exception cref="Exception">What the failed piece with the lowest number threw.</exception>
    public T[] Map<T>(int count, Func<int, T> work, int[]? order = null)
        where T : class
    {
        var round = new SharedRound<T>(count, work, order);
        for (var helpers = Math.Min(Threads, count) - 1; helpers > 0; helpers--)
            Enqueue(new Chore(() => round.Help()));
        round.Help();
        return round.Finish();
    }

    /// <summary>As <see cref="Map"/>, for at least one piece, but on the pool's own threads alone.</summary>
    public async Task<T[]> MapAsync<T>(int count, Func<int, T> work, int[]? order = null)
        where T : class
    {
        var round = new SharedRound<T>(count, work, order);
        var ended = new TaskCompletionSource();
        void Help()
        {
            var isLast = round.Help();
            if (isLast)
                ended.SetResult();
        }

        for (var helpers = Math.Min(Threads, count); helpers > 0; helpers--)
            Enqueue(new Chore(Help));
        await ended.Task.ConfigureAwait(false);
        return round.Finish();
    }

    /// <summary>Lets the threads end once the work already queued is done. It does not wait for them.</summary>
    public void Dispose()
    {
        lock (closing)
        {
            if (disposed)
                return;
            disposed = true;
        }

        queued.Release(Threads);
    }

    private void Enqueue(Work work)
    {
        lock (closing)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            queue.Enqueue(work);
        }

        queued.Release();
    }

    private void Serve()
    {
        queued.Wait();
        while (RunNext())
            queued.Wait();
    }

    // A method of its own, so that a sleeping thread holds no reference to the last work and its data.
    private bool RunNext()
    {
        if (!queue.TryDequeue(out var work))
            return false;
        work.RunInContext();
        return true;
    }

    private abstract class Work
    {
        private readonly ExecutionContext? context = ExecutionContext.Capture();

        public void RunInContext()
        {
            if (context is null)
                Run();
            else
                ExecutionContext.Run(context, static work => ((Work)work!).Run(), this);
        }

        protected abstract void Run();
    }

    /// <summary>Work that throws nothing, and for which nobody waits.</summary>
    private sealed class Chore(Action action) : Work
    {
        protected override void Run() => action();
    }

    private sealed class Work<T>(Func<T> function) : Work
    {
        private readonly TaskCompletionSource<T> completion = new();

        public Task<T> Task => completion.Task;

        protected override void Run()
        {
            T result;
            try
            {
                result = function();
            }
            catch (Exception error)
            {
                completion.SetException(error);
                return;
            }

            completion.SetResult(result);
        }
    }
}
