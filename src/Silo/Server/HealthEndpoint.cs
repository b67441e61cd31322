using System.Net;
using System.Net.Sockets;
using System.Text;

namespace CompositeOpt.Silo.Server;

/// <summary>
/// Answers <c>/health/live</c> and <c>/health/ready</c>, one request to a connection. That takes little of HTTP, so it
/// is done on a socket: Kestrel would need the ASP.NET runtime of every user of the command line, which embeds this
/// assembly, and the base library's listener fails on IPv6 and on a request that comes while it starts.
/// </summary>
internal sealed class HealthEndpoint : IDisposable
{
    /// <summary>The bytes of a request's line and headers. Web servers commonly allow as many.</summary>
    private const int LongestRequest = 8192;

    /// <summary>A caller that has not finished its request by then is dropped. No other waits for it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    /// <summary>Accepting fails again at once while the process has no descriptor to spare.</summary>
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(100);

    private readonly TcpListener listener;

    public HealthEndpoint(IPEndPoint endpoint)
    {
        listener = new TcpListener(endpoint);
        listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    /// <summary>
    /// Why the silo cannot take work; null if it can. It is alive from the start, while it waits for Redis or for the
    /// other silos.
    /// </summary>
    public Func<string?> Obstacle { get; set; } = () => "it is waiting for Redis";

    public void Dispose() => listener.Dispose();

    /// <summary>The request line, once the headers have come too; empty if they never do.</summary>
    private static async Task<string> ReadRequestAsync(Socket caller, CancellationToken cancellation)
    {
        var buffer = new byte[LongestRequest];
        var length = 0;
        while (length < buffer.Length)
        {
            var count = await caller.ReceiveAsync(buffer.AsMemory(length), cancellation);
            if (count == 0)
                break;
            length += count;
            var request = Encoding.Latin1.GetString(buffer, 0, length).Replace("\r", "");
            if (request.Contains("\n\n", StringComparison.Ordinal))
                return request[..request.IndexOf('\n')];
        }

        return "";
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            try
            {
                var caller = await listener.AcceptSocketAsync();
                _ = Task.Run(() => ServeAsync(caller));
            }
            catch (SocketException)
            {
                await Task.Delay(PauseAfterFailure);
            }
            catch (InvalidOperationException)
            {
                // The listener has been closed.
                return;
            }
        }
    }

    private async Task ServeAsync(Socket caller)
    {
        using var connection = caller;
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            var request = await ReadRequestAsync(caller, patience.Token);
            await caller.SendAsync(Response(request), patience.Token);
            caller.Shutdown(SocketShutdown.Send);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            // The caller hung up, or said nothing.
        }
    }

    private byte[] Response(string request)
    {
        var words = request.Split(' ');
        var (status, text) = words is [_, var target, _] ? Answer(target.Split('?')[0]) : ("400 Bad Request", "bad");
        var body = text + "\n";
        var length = Encoding.UTF8.GetByteCount(body);
        var headers = $"Content-Type: text/plain; charset=utf-8\r\nContent-Length: {length}\r\nConnection: close\r\n";
        return Encoding.UTF8.GetBytes($"HTTP/1.1 {status}\r\n{headers}\r\n{(words[0] == "HEAD" ? "" : body)}");
    }

    private (string Status, string Text) Answer(string path) => path switch
    {
        "/health/live" => ("200 OK", "live"),
        "/health/ready" when Obstacle() is { } obstacle => ("503 Service Unavailable", $"not ready: {obstacle}"),
        "/health/ready" => ("200 OK", "ready"),
        _ => ("404 Not Found", "not found"),
    };
}
