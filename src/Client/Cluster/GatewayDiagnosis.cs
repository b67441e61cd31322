using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;

namespace CompositeOpt.Client.Cluster;

/// <summary>
/// Finds out why no silo took a client. Orleans reports a silo that is down and one that speaks another protocol alike,
/// so the gateways are tried once more, as far as the start of a TLS handshake.
/// </summary>
internal static class GatewayDiagnosis
{
    /// <summary>This only improves an error's message, so it is not waited for longer.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    /// <summary>What a gateway did, from the least telling to the most.</summary>
    private enum Response { Unreachable, Silent, HungUp, ShowedCertificate }

    /// <summary>The end of a sentence about the silos.</summary>
    /// <param name="gateways">Where the membership says that they are.</param>
    /// <param name="usesTls">Whether the client does.</param>
    /// <param name="hasTimedOut">Whether its last attempt ran out of time, and was not turned away.</param>
    public static async Task<string> ExplainAsync(IEnumerable<Uri> gateways, bool usesTls, bool hasTimedOut)
    {
        const string Flags = "--tls-certificate, --tls-key, --tls-ca";
        IPEndPoint[] endpoints = [.. gateways.Select(at => new IPEndPoint(IPAddress.Parse(at.DnsSafeHost), at.Port))];
        var responses = await Task.WhenAll(endpoints.Select(TryAsync)).ConfigureAwait(false);
        return responses.Max() switch
        {
            Response.Unreachable => $"they are down, or out of reach at gateways such as {endpoints[0]}",
            Response.ShowedCertificate when !usesTls => $"they need a TLS certificate ({Flags})",
            Response.HungUp when usesTls => "they do not use TLS, and this client does",
            _ when hasTimedOut => "they did not answer in time, and are frozen, or they or this machine are overloaded",
            Response.ShowedCertificate => "the TLS certificates do not match theirs",
            _ => "they hung up, and may be starting or stopping",
        };
    }

    private static async Task<Response> TryAsync(IPEndPoint gateway)
    {
        using var patience = new CancellationTokenSource();
        using var socket = new TcpClient(gateway.AddressFamily);
        var response = Response.Unreachable;
        var handshake = new SslClientAuthenticationOptions
        {
            TargetHost = RedisAddress.ClusterName,
            RemoteCertificateValidationCallback = (_, _, _, _) =>
            {
                response = Response.ShowedCertificate;
                return false;
            },
        };
        try
        {
            // The clock starts once the system has the request, or a crowded machine would seem a broken network.
            var connecting = socket.ConnectAsync(gateway, patience.Token);
            patience.CancelAfter(Patience);
            await connecting.ConfigureAwait(false);
            response = Response.HungUp;
            using var tls = new SslStream(socket.GetStream());
            await tls.AuthenticateAsClientAsync(handshake, patience.Token).ConfigureAwait(false);
            return response;
        }
        catch (OperationCanceledException)
        {
            return response == Response.HungUp ? Response.Silent : response;
        }
        catch (Exception error) when (error is SocketException or IOException or AuthenticationException)
        {
            return response;
        }
    }
}
