using System.Net;
using System.Text;

namespace CompositeOpt.Silo.Server;

/// <summary>
/// Answers <c>/health/live</c> and <c>/health/ready</c>. The base library's listener serves for that, and spares every
/// user of the command line, which embeds this assembly, the ASP.NET runtime.
/// </summary>
internal sealed class HealthEndpoint : IDisposable
{
    private readonly HttpListener listener = new();

    public HealthEndpoint(IPEndPoint endpoint)
    {
        listener.Prefixes.Add($"http://{endpoint}/");
        if (endpoint.Address.Equals(IPAddress.Loopback) && Dns.GetHostAddresses("localhost") is [var first, ..]
            && first.Equals(IPAddress.Loopback))
            listener.Prefixes.Add($"http://localhost:{endpoint.Port}/");
        listener.Start();
        _ = ServeAsync();
    }

    /// <summary>
    /// Whether the silo can take work. It is alive from the start, while it waits for Redis or for the other silos.
    /// </summary>
    public Func<bool> IsReady { get; set; } = () => false;

    public void Dispose() => listener.Close();

    private async Task ServeAsync()
    {
        while (listener.IsListening)
        {
            try
            {
                Answer(await listener.GetContextAsync());
            }
            catch (Exception error) when (error is HttpListenerException or IOException or InvalidOperationException)
            {
                // The prober hung up, or the listener is closing.
            }
        }
    }

    private void Answer(HttpListenerContext context)
    {
        var (status, text) = context.Request.Url?.AbsolutePath switch
        {
            "/health/live" => (HttpStatusCode.OK, "live"),
            "/health/ready" when IsReady() => (HttpStatusCode.OK, "ready"),
            "/health/ready" => (HttpStatusCode.ServiceUnavailable, "not ready"),
            _ => (HttpStatusCode.NotFound, "not found"),
        };
        context.Response.StatusCode = (int)status;
        context.Response.ContentType = "text/plain";
        context.Response.Close(Encoding.ASCII.GetBytes(text + "\n"), willBlock: false);
    }
}
