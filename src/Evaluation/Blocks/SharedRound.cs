using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>Numbered pieces of work, which any threads take in turn, each as it becomes free.</summary>
/// <param name="count">The number of pieces.</param>
/// <param name="work">Does a piece.</param>
/// <param name="order">The order in which they are taken; null for that of their numbers.</param>
[SuppressMessage("Design", "CA1001", Justification = "Its event never makes a handle.")]
internal sealed class SharedRound<T>(int count, Func<int, T> work, int[]? order)
    where T : class
{
    private readonly T[] answers = new T[count];
    private readonly CountdownEvent unfinished = new(count);
    private readonly Lock failing = new();
    private volatile int firstFailed = int.MaxValue;
    private Exception? firstError;
    private int taken;

    /// <summary>
    /// Works until every piece has been taken. Once one has failed, those with higher numbers are skipped, so the first
    /// failure is the same whichever thread meets it.
    /// </summary>
    /// <returns>Whether this thread ended the round.</returns>
    public bool Help()
    {
        var isLast = false;
        for (var turn = NextTurn(); turn < count; turn = NextTurn())
        {
            var piece = order?[turn] ?? turn;
            if (piece < firstFailed)
                Do(piece);
            isLast = unfinished.Signal();
        }

        return isLast;
    }

    /// <summary>Waits for the pieces that other threads are still working on.</summary>
    public T[] Finish()
    {
        unfinished.Wait();
        if (firstError is not null)
            ExceptionDispatchInfo.Throw(firstError);
        return answers;
    }

    private int NextTurn() => Interlocked.Increment(ref taken) - 1;

    private void Do(int piece)
    {
        try
        {
            answers[piece] = work(piece);
        }
        catch (Exception error)
        {
            lock (failing)
            {
                firstError = piece < firstFailed ? error : firstError;
                firstFailed = Math.Min(piece, firstFailed);
            }
        }
    }
}
