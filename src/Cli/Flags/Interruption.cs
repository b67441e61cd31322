using System.Runtime.InteropServices;

namespace CompositeOpt.Cli.Flags;

/// <summary>
/// Turns the first Ctrl-C into a request to stop at the best point so far. A second one ends the process as usual.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource requested = new();
    private readonly PosixSignalRegistration[] handlers;

    /// <param name="alsoOnTerminate">
    /// Whether SIGTERM counts too. It must not while a cluster's job is followed, because a pod that is evicted has to
    /// leave the job running for the pod that replaces it.
    /// </param>
    public Interruption(bool alsoOnTerminate = true)
    {
        PosixSignal[] signals = alsoOnTerminate ? [PosixSignal.SIGINT, PosixSignal.SIGTERM] : [PosixSignal.SIGINT];
        handlers = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = !requested.IsCancellationRequested;
            _ = requested.CancelAsync();
        }));
    }

    public CancellationToken Token => requested.Token;

    public void Dispose()
    {
        foreach (var handler in handlers)
            handler.Dispose();
    }
}
