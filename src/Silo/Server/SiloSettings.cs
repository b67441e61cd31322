using System.Net;
using CompositeOpt.Grains.Jobs;

namespace CompositeOpt.Silo.Server;

/// <summary>The settings of a server.</summary>
internal sealed record SiloSettings
{
    public ClusterConnection Cluster { get; } = new() { Address = "" };

    /// <summary>The address that the silo listens on, and by which others reach it.</summary>
    public IPAddress Address { get; set; } = IPAddress.Loopback;

    public int Port { get; set; } = 11111;

    public int GatewayPort { get; set; } = 30000;

    /// <summary>0 for no health endpoints.</summary>
    public int HealthPort { get; set; } = 8080;

    public int Threads { get; set; } = Environment.ProcessorCount;

    public bool Insecure { get; set; }

    public bool TraceToConsole { get; set; }

    public bool LogAsJson { get; set; } = Console.IsOutputRedirected;

    public JobPolicy Policy { get; set; } = new();

    public JobLimits Limits { get; set; } = new();

    public void Validate()
    {
        if (Cluster.Address.Length == 0)
            throw new InputException("--cluster is needed, such as --cluster redis://localhost:6379");
        if (Address.Equals(IPAddress.Any) || Address.Equals(IPAddress.IPv6Any))
        {
            throw new InputException(
                "--address must be one by which other silos and clients can reach this one, and not a wildcard");
        }

        if (!IPAddress.IsLoopback(Address) && Cluster.CertificateFile is null && !Insecure)
        {
            throw new InputException($"without TLS, anyone who can reach {Address} could run and read jobs; "
                + "give --tls-certificate, --tls-key and --tls-ca, or --insecure");
        }

        if (Policy.UploadTimeout <= TimeSpan.Zero)
            throw new InputException("--upload-timeout must be more than 0s");
        if (new[] { Port, GatewayPort, HealthPort }.Distinct().Count() < 3)
            throw new InputException("--port, --gateway-port and --health-port must differ");
    }
}
