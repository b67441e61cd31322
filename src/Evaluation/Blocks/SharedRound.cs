using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Numbered pieces of work, which any threads take in order, each as it becomes free.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Its event never makes a handle.")]
internal sealed class SharedRound<T>(int count, Func<int, T> work)
    where T : class
{
    private readonly T[] answers = new T[count];
    private readonly Exception?[] errors = new Exception?[count];
    private readonly CountdownEvent unfinished = new(count);
    private volatile bool hasFailed;
    private int taken;

    /// <summary>Works until every piece has been taken. Once one has failed, those not yet taken are skipped.</summary>
    public void Help()
    {
        while (true)
        {
            var isSkipped = hasFailed;
            var piece = Interlocked.Increment(ref taken) - 1;
            if (piece >= count)
                return;
            try
            {
                if (!isSkipped)
                    answers[piece] = work(piece);
            }
            catch (Exception error)
            {
                errors[piece] = error;
                hasFailed = true;
            }

            unfinished.Signal();
        }
    }

    /// <summary>Waits for the pieces that other threads are still working on.</summary>
    public T[] Finish()
    {
        unfinished.Wait();
        if (Array.Find(errors, error => error is not null) is { } first)
            ExceptionDispatchInfo.Throw(first);
        return answers;
    }
}
