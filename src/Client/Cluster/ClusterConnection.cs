namespace CompositeOpt;

/// <summary>How to reach a cluster. Silos find each other with the same settings.</summary>
/// <remarks>This is not a record, so that printing it shows no password.</remarks>
public sealed class ClusterConnection
{
    /// <summary>
    /// The cluster's Redis: <c>redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]</c>, or <c>rediss://</c> for TLS.
    /// Behind Sentinel it is <c>redis+sentinel://[[USER]:PASSWORD@]HOST[:PORT][,HOST[:PORT]...]/NAME[/DATABASE]</c>.
    /// </summary>
    public string Address { get; set; } = "redis://localhost:6379";

    /// <summary>Redis's password, if it is not part of <see cref="Address"/>.</summary>
    public string? RedisPassword { get; set; }

    /// <summary>A PEM file of the authority that signed Redis's certificate; null for the system's own.</summary>
    public string? RedisAuthorityFile { get; set; }

    /// <summary>A PEM file of the certificate to show Redis; null for <see cref="CertificateFile"/>.</summary>
    public string? RedisCertificateFile { get; set; }

    /// <summary>A PEM file of its private key; null if <see cref="RedisCertificateFile"/> holds that too.</summary>
    public string? RedisKeyFile { get; set; }

    /// <summary>A PEM file of this party's certificate, for mutual TLS with the silos; null for no TLS.</summary>
    public string? CertificateFile { get; set; }

    /// <summary>A PEM file of its private key; null if <see cref="CertificateFile"/> holds that too.</summary>
    public string? KeyFile { get; set; }

    /// <summary>A PEM file of the authority that signed the certificates of the cluster's silos and clients.</summary>
    public string? AuthorityFile { get; set; }

    /// <summary>How long a client that was once connected waits for a cluster that has stopped answering.</summary>
    public TimeSpan OutageTimeout { get; set; } = TimeSpan.FromMinutes(5);
}
