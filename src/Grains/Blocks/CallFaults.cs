using System.Net.Sockets;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// The failures of one call to a block, which tell whether to make it again. A silo that is lost or leaving is a
/// passing fault: the membership will change, so the call is repeated for as long as that takes. Any other fault is
/// lasting if it keeps coming back. That includes a timeout, which is all that Orleans shows of a message that is too
/// large: a block replies well in time even while it works, and a frozen silo is declared dead within one timeout.
/// </summary>
internal struct CallFaults
{
    /// <summary>
    /// How often a fault of no known passing kind is borne. A silo that shuts down may throw anything, but it has left
    /// the membership long before a caller has paused this many times.
    /// </summary>
    public const int MostUnexplained = 10;

    private int unexplained;

    /// <summary>Counts a failure, and ends the job with it unless the call should be made again.</summary>
    public void ThrowIfLasting(Exception error)
    {
        if (error is OrleansException or OperationCanceledException or SocketException)
            return;
        unexplained++;
        if (unexplained >= MostUnexplained)
            throw new InvalidOperationException($"A silo cannot work on this job: {error.Message}", error);
    }
}
