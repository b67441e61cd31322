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

    /// <summary>One attempt may fail only because a crowded machine was slow to make it.</summary>
    private const int FewestAttempts = 2;

    /// <summary>An attempt and the pause after it take 5 s together, so a cluster that is down shows soon.</summary>
    private const int AttemptMilliseconds = 4000, PauseMilliseconds = 1000;

    private readonly Uri uri;
    private readonly string? user;
    private readonly string? password;
    private readonly int database;
    private readonly X509Certificate2Collection? authorities;

    public RedisAddress(ClusterConnection connection)
    {
        const string Form = "redis://[:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS";
        if (!Uri.TryCreate(connection.Address, UriKind.Absolute, out var parsed)
            || parsed is not { Scheme: "redis" or "rediss", Host.Length: > 0, Query: "", Fragment: "" }
            || DatabaseOf(parsed) is not { } number)
        {
            throw new InputException($"a cluster's address is {Form}, with any password percent-encoded");
        }

        uri = parsed;
        database = number;
        var credentials = Array.ConvertAll(uri.UserInfo.Split(':', 2), Unescaped);
        user = credentials.Length == 2 ? credentials[0] : null;
        password = credentials[^1] ?? connection.RedisPassword;
        if (connection.RedisAuthorityFile is not { } file)
            return;
        if (!IsEncrypted)
            throw new InputException("an authority for Redis needs a rediss:// address");
        authorities = MutualTls.ReadAuthorities(file);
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
                var connecting = ConnectionMultiplexer.ConnectAsync(Options(), TextWriter.Synchronized(log));
                return await connecting.WaitAsync(cancellation).ConfigureAwait(false);
            }
            catch (RedisException error)
            {
                if (Refusal($"{error} {log}") is { } refusal)
                    throw new ClusterException(refusal);
                if (attempt >= FewestAttempts && DateTime.UtcNow >= deadline)
                    throw new ClusterException($"cannot reach the cluster: no Redis answers at {this}");
            }

            await Task.Delay(PauseMilliseconds, cancellation).ConfigureAwait(false);
        }
    }

    public override string ToString() =>
        FormattableString.Invariant($"{uri.Scheme}://{uri.Host}:{Port}{(database == 0 ? "" : $"/{database}")}");

    /// <summary>Null if the path is not a whole number.</summary>
    private static int? DatabaseOf(Uri address)
    {
        var path = address.AbsolutePath[1..];
        if (path.Length == 0)
            return 0;
        return int.TryParse(path, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;
    }

    private static string? Unescaped(string part) => part.Length == 0 ? null : Uri.UnescapeDataString(part);

    [GeneratedRegex(@"://\S*@")]
    private static partial Regex Credentials();

    /// <summary>The cause of a failure that trying again would not mend, from its error and log; or null.</summary>
    private string? Refusal(string log)
    {
        bool Mentions(string word) => log.Contains(word, StringComparison.Ordinal);
        if (Mentions("WRONGPASS") || Mentions("NOAUTH"))
            return $"Redis at {this} {(password is null ? "needs a password" : "refused the password")}";
        return Mentions("AuthenticationException")
            ? $"TLS with Redis at {this} failed: its certificate is not trusted, or is for another name"
            : null;
    }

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
            ConnectTimeout = AttemptMilliseconds,
            ConnectRetry = 1,
            ReconnectRetryPolicy = new LinearRetry(PauseMilliseconds),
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
