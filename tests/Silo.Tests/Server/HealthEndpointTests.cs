using System.Net;
using System.Net.Sockets;
using System.Text;
using CompositeOpt.Silo.Server;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Server;

public sealed class HealthEndpointTests
{
    [Theory]
    [InlineData("GET /health/live HTTP/1.1\r\nHost: any\r\n\r\n", @"^HTTP/1.1 200 [\s\S]*\r\n\r\nlive\n$")]
    [InlineData("GET /health/live?verbose HTTP/1.0\n\n", "^HTTP/1.1 200 ")]
    [InlineData("HEAD /health/live HTTP/1.1\r\n\r\n", @"Content-Length: 5\r\n.*\r\n\r\n$")]
    [InlineData("GET /health/ready HTTP/1.1\r\n\r\n", @"^HTTP/1.1 503 [\s\S]*not ready: it is waiting for Redis")]
    [InlineData("hello\r\n\r\n", "^HTTP/1.1 400 ")]
    public async Task A_request_that_comes_in_pieces_is_answered_while_another_caller_says_nothing(
        string request, string response)
    {
        var address = new IPEndPoint(IPAddress.Loopback, Ports.Next());
        using var endpoint = new HealthEndpoint(address);
        using var silent = new TcpClient();
        await silent.ConnectAsync(address);
        using var caller = new TcpClient { NoDelay = true };
        await caller.ConnectAsync(address);

        foreach (var piece in Encoding.ASCII.GetBytes(request).Chunk(3))
            await caller.GetStream().WriteAsync(piece);
        using var reader = new StreamReader(caller.GetStream());
        Assert.Matches(response, await reader.ReadToEndAsync().WaitAsync(Eventually.Patience));
    }
}
