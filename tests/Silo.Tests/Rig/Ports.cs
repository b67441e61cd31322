using System.Net;
using System.Net.Sockets;

namespace CompositeOpt.Silo.Tests.Rig;

internal static class Ports
{
    // These lie below the ports that the system gives to outgoing connections, so none is taken before its server binds
    // it. The process id keeps two test runs at once apart.
    private static int last = 10_000 + (Environment.ProcessId % 40 * 500);

    /// <summary>A loopback port that is free, and that no other test gets.</summary>
    public static int Next()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref last);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException)
            {
                // Another program has it.
            }
        }
    }
}
