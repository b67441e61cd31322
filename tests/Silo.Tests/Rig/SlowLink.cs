using System.Net;
using System.Net.Sockets;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>
/// A relay in front of Redis that can hold up the writing of checkpoints. A job that stores one in each iteration then
/// lasts long enough to be disturbed, on a machine of any speed, and uses hardly any processor time meanwhile.
/// </summary>
internal sealed class SlowLink : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, Ports.Next());
    private readonly CancellationTokenSource closed = new();

    public SlowLink(int target)
    {
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
                _ = RelayAsync(await listener.AcceptTcpClientAsync(closed.Token), target);
        });
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public TimeSpan Delay { get; set; }

    public void Dispose()
    {
        closed.Cancel();
        listener.Dispose();
    }

    private async Task RelayAsync(TcpClient client, int target)
    {
        using (client)
        using (var server = new TcpClient { NoDelay = true })
        {
            client.NoDelay = true;
            await server.ConnectAsync(IPAddress.Loopback, target, closed.Token);
            await Task.WhenAny(server.GetStream().CopyToAsync(client.GetStream(), closed.Token),
                PassAsync(client.GetStream(), server.GetStream()));
        }
    }

    private async Task PassAsync(Stream from, Stream to)
    {
        var buffer = new byte[1 << 16];
        while (true)
        {
            var count = await from.ReadAsync(buffer, closed.Token);
            if (count == 0)
                return;
            if (buffer.AsSpan(0, count).IndexOf("/progress"u8) >= 0)
                await Task.Delay(Delay, closed.Token);
            await to.WriteAsync(buffer.AsMemory(0, count), closed.Token);
        }
    }
}
