using System.CommandLine;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Flags;

/// <summary>How to reach a cluster. Each flag has a variable, such as <c>COMPOSITEOPT_TLS_KEY</c>.</summary>
internal sealed class ClusterFlags
{
    private readonly Option<string> cluster = new("--cluster")
    {
        HelpName = "ADDRESS",
        Description = "The cluster, such as redis://localhost:6379",
    };

    private readonly FileOption certificate = new("--tls-certificate")
    {
        Description = "This client's certificate for the cluster, in PEM",
    };

    private readonly FileOption key = new("--tls-key") { Description = "Its private key, in PEM" };
    private readonly FileOption authority = new("--tls-ca")
    {
        Description = "The authority that signed the silos' certificates",
    };

    private readonly FileOption redisAuthority = new("--redis-ca")
    {
        Description = "The authority that signed Redis's certificate",
    };

    private readonly FileOption redisCertificate = new("--redis-certificate")
    {
        Description = "The certificate to show Redis, if not that of --tls-certificate",
    };

    private readonly FileOption redisKey = new("--redis-key") { Description = "Its private key" };

    public ClusterFlags(Command command) =>
        command.AddRange([cluster, certificate, key, authority, redisAuthority, redisCertificate, redisKey]);

    public bool IsGiven(ParseResult flags) => flags.GetValue(cluster) is not null;

    /// <summary>The cluster's optimizer, if the flag names one. The variable alone sends no work there.</summary>
    /// <param name="flags">The command's flags.</param>
    /// <param name="process">What they ask of this process, which a cluster could not honour.</param>
    public Optimizer? ConnectIfGiven(ParseResult flags, ProcessSettings process)
    {
        if (!IsGiven(flags))
            return null;
        var misplaced = process.Threads is not null ? "--threads" : process.IsEmbedded is not null ? "--engine" : null;
        return misplaced is null
            ? Connect(flags)
            : throw new InputException($"{misplaced} applies to work in this process, and not with --cluster");
    }

    public Optimizer Connect(ParseResult flags) => new(new OptimizerOptions
    {
        Cluster = new ClusterConnection
        {
            Address = Value(flags, cluster)
                ?? throw new InputException("name the cluster with --cluster or COMPOSITEOPT_CLUSTER"),
            RedisPassword = Variable("redis-password"),
            RedisAuthorityFile = Value(flags, redisAuthority),
            RedisCertificateFile = Value(flags, redisCertificate),
            RedisKeyFile = Value(flags, redisKey),
            CertificateFile = Value(flags, certificate),
            KeyFile = Value(flags, key),
            AuthorityFile = Value(flags, authority),
        },
    });

    private static string? Value(ParseResult flags, Option<string> option) =>
        flags.GetValue(option) ?? Variable(option.Name[2..]);

    private static string? Variable(string name)
    {
        var value = Environment.GetEnvironmentVariable($"COMPOSITEOPT_{name.Replace('-', '_').ToUpperInvariant()}");
        return string.IsNullOrEmpty(value) ? null : value;
    }
}
