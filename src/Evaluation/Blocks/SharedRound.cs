using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Numbered pieces of work, which any threads take in order, each as it becomes free.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Its event never makes a handle.")]
internal sealed class SharedRound(int count, Func<int, double[]> work)
{
    private readonly double[][] answers = new double[count][];
    private readonly Exception?[] errors = new Exception?[count];
    private readonly CountdownEvent unfinished = new(count);
    private volatile bool hasFailed;
    private int taken;

    /// <summary>Works until every piece has been taken. Once one has failed, those not yet taken are skipped.</summary>
    public SharedRound Help()
    {
        while (true)
        {
            var isSkipped = hasFailed;
            var piece = Interlocked.Increment(ref taken) - 1;
            if (piece >= count)
                return this;
            try
            {
                answers[piece] = isSkipped ? [] : work(piece);
            }
            catch (Exception error)
            {
                (errors[piece], hasFailed) = (error, true);
            }

            unfinished.Signal();
        }
    }

    /// <summary>Waits for the pieces that other threads are still working on.</summary>
    public double[][] Finish()
    {
        unfinished.Wait();
        if (Array.Find(errors, error => error is not null) is { } first)
            ExceptionDispatchInfo.Throw(first);
        return answers;
    }
}
