using System.Globalization;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using StackExchange.Redis;

namespace CompositeOpt.Client.Cluster;

/// <summary>A cluster's Redis. No message or text that comes from here holds its password.</summary>
internal sealed partial class RedisAddress
{
    /// <summary>The cluster and service id. Clusters that share a Redis are told apart by their databases.</summary>
    public const string ClusterName = "compositeopt";

    private const int DefaultPort = 6379;

    private readonly Uri uri;
    private readonly string? user;
    private readonly string? password;
    private readonly int database;
    private readonly X509Certificate2Collection? authorities;

    public RedisAddress(ClusterConnection connection)
    {
        if (!Uri.TryCreate(connection.Address, UriKind.Absolute, out var parsed)
            || parsed is not { Scheme: "redis" or "rediss", Host.Length: > 0, Query: "", Fragment: "" }
            || (parsed.AbsolutePath != "/"
                && !int.TryParse(parsed.AbsolutePath[1..], NumberStyles.None, CultureInfo.InvariantCulture, out database)))
        {
            throw new InputException("a cluster's address is redis://[:PASSWORD@]HOST[:PORT][/DATABASE], "
                + "or rediss:// for TLS, with any password percent-encoded");
        }

        uri = parsed;
        var credentials = uri.UserInfo.Split(':', 2)
            .Select(part => part.Length == 0 ? null : Uri.UnescapeDataString(part)).ToArray();
        user = credentials.Length == 2 ? credentials[0] : null;
        password = credentials[^1] ?? connection.RedisPassword;
        if (connection.RedisAuthorityFile is { } file)
            authorities = IsEncrypted
                ? MutualTls.ReadAuthorities(file)
                : throw new InputException("an authority for Redis needs a rediss:// address");
    }

    private bool IsEncrypted => uri.Scheme == "rediss";

    private int Port => uri.Port < 0 ? DefaultPort : uri.Port;

    /// <summary>Hides the password of any address in a text that may quote what a user typed.</summary>
    public static string Redact(string text) => Credentials().Replace(text, "://***@");

    /// <summary>Connects, or says why not. Once made, the connection mends itself.</summary>
    /// <param name="patience">How long to keep trying a Redis that does not answer.</param>
    /// <param name="cancellation">Stops the trying.</param>
    public async Task<IConnectionMultiplexer> ConnectAsync(TimeSpan patience, CancellationToken cancellation)
    {
        var deadline = DateTime.UtcNow + patience;
        for (var attempt = 1; ; attempt++)
        {
            using var log = new StringWriter(CultureInfo.InvariantCulture);
            try
            {
                return await ConnectionMultiplexer.ConnectAsync(Options(), TextWriter.Synchronized(log)).WaitAsync(cancellation)
                    .ConfigureAwait(false);
            }
            catch (RedisException error)
            {
                var story = $"{error} {log}";
                if (story.Contains("WRONGPASS", StringComparison.Ordinal) || story.Contains("NOAUTH", StringComparison.Ordinal))
                    throw new ClusterException(
                        $"Redis at {this} {(password is null ? "needs a password" : "refused the password")}");
                if (story.Contains("AuthenticationException", StringComparison.Ordinal))
                    throw new ClusterException(
                        $"TLS with Redis at {this} failed: its certificate is not trusted, or is for another name");
                if (attempt >= 2 && DateTime.UtcNow >= deadline)
                    throw new ClusterException($"cannot reach the cluster: no Redis answers at {this}");
            }

            await Task.Delay(TimeSpan.FromSeconds(1), cancellation).ConfigureAwait(false);
        }
    }

    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{uri.Scheme}://{uri.Host}:{Port}{(database == 0 ? "" : $"/{database}")}");

    [GeneratedRegex(@"://\S*@")]
    private static partial Regex Credentials();

    private ConfigurationOptions Options()
    {
        var options = new ConfigurationOptions
        {
            EndPoints = { { uri.DnsSafeHost, Port } },
            User = user,
            Password = password,
            DefaultDatabase = database,
            Ssl = IsEncrypted,
            SslHost = IsEncrypted ? uri.DnsSafeHost : null,
            CheckCertificateRevocation = authorities is null,
            ConnectTimeout = 4000,
            ConnectRetry = 1,
            ReconnectRetryPolicy = new LinearRetry(1000),
        };
        if (authorities is not null)
        {
            options.CertificateValidation += (_, certificate, sent, errors) =>
                !errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch)
                && certificate is X509Certificate2 presented && MutualTls.IsSignedBy(presented, authorities, sent);
        }

        return options;
    }
}
