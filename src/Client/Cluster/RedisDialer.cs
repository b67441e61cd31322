using System.Globalization;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using StackExchange.Redis;

namespace CompositeOpt.Client.Cluster;

/// <summary>Connects to a cluster's Redis, or says why it cannot. No message holds the password.</summary>
internal sealed class RedisDialer
{
    /// <summary>One attempt may fail only because a crowded machine was slow to make it.</summary>
    private const int FewestAttempts = 2;

    /// <summary>An attempt and the pause after it take 5 s together, so a cluster that is down shows soon.</summary>
    private const int AttemptMilliseconds = 4000, PauseMilliseconds = 1000;

    private readonly X509Certificate2Collection? authorities;
    private readonly SslStreamCertificateContext? identity;

    // Whether the server showed a certificate that is trusted in the latest attempt, and so is there and answers.
    private volatile bool hasShownCertificate;

    public RedisDialer(ClusterConnection connection)
    {
        Address = new RedisAddress(connection);
        if (connection is { RedisKeyFile: not null, RedisCertificateFile: null })
            throw new InputException("a key for Redis needs its certificate (--redis-certificate)");
        if (!Address.IsEncrypted)
        {
            if ((connection.RedisAuthorityFile ?? connection.RedisCertificateFile) is not null)
                throw new InputException("an authority or a certificate for Redis needs a rediss:// address");
            return;
        }

        if (connection.RedisAuthorityFile is { } authorityFile)
            authorities = PemFiles.ReadCertificates(authorityFile);
        if (connection.RedisCertificateFile is { } forRedis)
            identity = PemFiles.ReadIdentity(forRedis, connection.RedisKeyFile);
        else if (connection.CertificateFile is { } forSilos)
            identity = PemFiles.ReadIdentity(forSilos, connection.KeyFile);
    }

    public RedisAddress Address { get; }

    /// <summary>Once made, the connection mends itself, and follows Sentinel to a new primary.</summary>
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
                return await AttemptAsync(TextWriter.Synchronized(log)).WaitAsync(cancellation).ConfigureAwait(false);
            }
            catch (Exception error) when (error is RedisException or RedisCommandException or RedisTimeoutException)
            {
                var isLast = attempt >= FewestAttempts && DateTime.UtcNow >= deadline;
                if (Refusal($"{error} {log}", error, isLast) is { } refusal)
                    throw new ClusterException(refusal);
                if (isLast)
                    throw new ClusterException($"cannot reach the cluster: {Silence()}");
            }

            await Task.Delay(PauseMilliseconds, cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>A connection succeeds even if the database or a right is missing, so both are tried.</summary>
    private async Task<IConnectionMultiplexer> AttemptAsync(TextWriter log)
    {
        hasShownCertificate = false;
        var redis = await ConnectionMultiplexer.ConnectAsync(Options(), log).ConfigureAwait(false);
        try
        {
            var database = redis.GetDatabase();
            if (Address.Database != 0)
                await database.ExecuteAsync("SELECT", Address.Database).ConfigureAwait(false);
            await database.HashGetAllAsync(RedisAddress.MembersKey).ConfigureAwait(false);
            return redis;
        }
        catch
        {
            await redis.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    private string Silence() => Address.Service is null
        ? $"no Redis answers at {Address}"
        : $"no sentinel at {Address} answers with a primary of that name that can be reached";

    /// <summary>The cause of a failure that trying again would not mend, from its error and log; or null.</summary>
    private string? Refusal(string log, Exception error, bool isLast)
    {
        bool Mentions(params string[] signs) => signs.Any(sign => log.Contains(sign, StringComparison.Ordinal));
        var redis = $"Redis at {Address}";
        if (Mentions("WRONGPASS", "NOAUTH"))
            return $"{redis} {(Address.Password is null ? "needs a password" : "refused the password")}";
        if (Mentions("database does not exist", "DB index is out of range"))
            return $"{redis} has no database {Address.Database}";
        if (error.Message.StartsWith("NOPERM", StringComparison.Ordinal))
            return $"{redis} does not let this user read the cluster: {error.Message}";

        // Redis's alert about a certificate may be lost, since it hangs up with our first command unread. How the log
        // then words the end depends on when it came, but a trusted server that gives no connection has refused us.
        var isShown = hasShownCertificate && Address.Service is null && error is RedisConnectionException;
        var hasHungUp = isShown && !Mentions("LOADING");
        if (Mentions("alert certificate", "alert unknown ca") || (isLast && hasHungUp))
        {
            return identity is null
                ? $"{redis} needs a client certificate (--redis-certificate and --redis-key, or --tls-certificate)"
                : $"{redis} refused this client's certificate; give one that it trusts with --redis-certificate";
        }

        return Mentions("AuthenticationException")
            ? $"TLS with {redis} failed: its certificate is not trusted, or is for another name"
            : null;
    }

    private ConfigurationOptions Options()
    {
        var options = new ConfigurationOptions
        {
            ServiceName = Address.Service,
            User = Address.User,
            Password = Address.Password,
            DefaultDatabase = Address.Database,
            Ssl = Address.IsEncrypted,
            SslHost = Address is { IsEncrypted: true, Service: null } ? Address.Servers[0].Host : null,
            SslClientAuthenticationOptions = TlsWith,
            ConnectTimeout = AttemptMilliseconds,
            ConnectRetry = 1,
            ReconnectRetryPolicy = new LinearRetry(PauseMilliseconds),

            // A silo asks how full Redis is, which the library counts as administration.
            AllowAdmin = true,
        };
        foreach (var server in Address.Servers)
            options.EndPoints.Add(server.Host, server.Port);
        options.CertificateValidation += (_, certificate, sent, errors) =>
            hasShownCertificate = IsTrusted(certificate, sent, errors);
        return options;
    }

    private bool IsTrusted(X509Certificate? certificate, X509Chain? sent, SslPolicyErrors errors) => authorities is null
        ? errors == SslPolicyErrors.None
        : !errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch)
            && certificate is X509Certificate2 presented && MutualTls.IsSignedBy(presented, authorities, sent);

    private SslClientAuthenticationOptions TlsWith(string host) => new()
    {
        TargetHost = host,
        ClientCertificateContext = identity,
        CertificateRevocationCheckMode = authorities is null ? X509RevocationMode.Online : X509RevocationMode.NoCheck,
    };
}
