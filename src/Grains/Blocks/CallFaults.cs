using System.Net.Sockets;
using Orleans.Runtime.Messaging;

namespace CompositeOpt.Grains.Blocks;

/// <summary>
/// The failures of one call to a block, which tell whether to make it again. A silo that is lost, slow or leaving is a
/// passing fault: the membership will change, so the call is repeated for as long as that takes. Any other fault is
/// lasting if it keeps coming back, as it does from a silo that cannot read the model.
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
        if (IsPassing(error))
            return;
        unexplained++;
        if (unexplained >= MostUnexplained)
            throw new InvalidOperationException($"A silo cannot work on this job: {error.Message}", error);
    }

    private static bool IsPassing(Exception error) => error switch
    {
        // A message that is too large will be so again.
        InvalidMessageFrameException => false,
        OrleansException or TimeoutException or OperationCanceledException or SocketException => true,
        _ => false,
    };
}
