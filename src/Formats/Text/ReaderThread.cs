namespace CompositeOpt.Formats.Text;

/// <summary>
/// Runs a reader on a thread of its own. Readers look at their token as they go, but some steps cannot: a read from a
/// pipe, one call of a library, the copy of a large graph. The caller does not wait for those. The thread ends by
/// itself at its next look, and has changed nothing that is shared.
/// </summary>
internal static class ReaderThread
{
    /// <summary>Enough for the deepest nesting that a model file may have, whatever the caller's own stack.</summary>
    private const int StackBytes = 256 << 20;

    public static T Run<T>(Func<T> read, CancellationToken cancellation)
        where T : class
    {
        cancellation.ThrowIfCancellationRequested();
        var outcome = new TaskCompletionSource<T>();
        void Read()
        {
            try
            {
                outcome.TrySetResult(read());
            }
            catch (Exception error)
            {
                outcome.TrySetException(error);
            }
        }

        using var registration = cancellation.Register(() => outcome.TrySetCanceled(cancellation));
        new Thread(Read, StackBytes) { IsBackground = true }.Start();
        return outcome.Task.GetAwaiter().GetResult();
    }
}
