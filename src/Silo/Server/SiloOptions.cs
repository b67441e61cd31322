using System.CommandLine;
using System.Globalization;
using System.Net;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Grains.Jobs;
using Microsoft.Extensions.Configuration;

namespace CompositeOpt.Silo.Server;

/// <summary>
/// The server's options. The flag <c>--gateway-port</c> wins over the variable <c>COMPOSITEOPT_GATEWAY_PORT</c>, and
/// that over the key <c>CompositeOpt:GatewayPort</c> of .NET's configuration.
/// </summary>
internal sealed class SiloOptions
{
    /// <summary>Numbers are read as doubles, which hold every whole number up to this.</summary>
    private const long LargestLimit = 1L << 53;

    /// <summary>About 300 years, so that a date plus a duration is still a date.</summary>
    private const double LongestSeconds = 1e10;

    private static readonly SiloSettings Defaults = new();

    private readonly Entry[] entries =
    [
        Text("cluster", "ADDRESS", "The cluster's Redis, such as redis://localhost:6379",
            (s, v) => s.Cluster.Address = v),
        Text("address", "IP", "The address to listen on, and to be reached by [default: 127.0.0.1]",
            (s, v) => s.Address = ParseAddress(v)),
        Port("port", "The port for other silos", Defaults.Port, least: 1, (s, v) => s.Port = v),
        Port("gateway-port", "The port for clients", Defaults.GatewayPort, least: 1, (s, v) => s.GatewayPort = v),
        Port("health-port", "The port of /health/live and /health/ready; 0 for none", Defaults.HealthPort, least: 0,
            (s, v) => s.HealthPort = v),
        Whole("threads", "Workers on this silo", Defaults.Threads, 1, SettingTable.MostThreads,
            (s, v) => s.Threads = (int)v),

        Text("tls-certificate", "FILE", "This silo's certificate, in PEM", (s, v) => s.Cluster.CertificateFile = v),
        Text("tls-key", "FILE", "Its private key, in PEM", (s, v) => s.Cluster.KeyFile = v),
        Text("tls-ca", "FILE", "The authority that signs the certificates of silos and clients",
            (s, v) => s.Cluster.AuthorityFile = v),
        Text("redis-ca", "FILE", "The authority that signed Redis's certificate",
            (s, v) => s.Cluster.RedisAuthorityFile = v),
        Text("redis-certificate", "FILE", "The certificate to show Redis [default: --tls-certificate]",
            (s, v) => s.Cluster.RedisCertificateFile = v),
        Text("redis-key", "FILE", "Its private key", (s, v) => s.Cluster.RedisKeyFile = v),
        new("redis-password", null, (s, v) => s.Cluster.RedisPassword = v),
        Switch("insecure", "Listen beyond loopback without TLS", (s, v) => s.Insecure = v),

        Whole("max-running-jobs", "Jobs that run at once in the cluster; later ones queue",
            Defaults.Policy.MaxRunningJobs, 1, int.MaxValue,
            (s, v) => s.Policy = s.Policy with { MaxRunningJobs = (int)v }),
        Whole("max-stored-jobs", "Jobs that the cluster stores", Defaults.Policy.MaxStoredJobs, 1, int.MaxValue,
            (s, v) => s.Policy = s.Policy with { MaxStoredJobs = (int)v }),
        Duration("retention", "How long a finished job is kept [default: 7d]",
            (s, v) => s.Policy = s.Policy with { Retention = v }),
        Duration("upload-timeout", "How long a job waits for the next part of its table [default: 2m]",
            (s, v) => s.Policy = s.Policy with { UploadTimeout = v }),
        Duration("checkpoint-interval", "The least time between checkpoints [default: 5s]",
            (s, v) => s.Policy = s.Policy with { CheckpointInterval = v }),

        Whole("max-model-megabytes", "The size of a model, without its table", Defaults.Limits.MaxModelMegabytes, 1,
            JobSubmission.LargestModelBytes >> 20, (s, v) => s.Limits = s.Limits with { MaxModelMegabytes = v }),
        Limit("max-expressions", "A model's distinct subexpressions",
            l => l.MaxExpressions, (l, v) => l with { MaxExpressions = v }),
        Limit("max-nesting", "The depth of an expression",
            l => l.MaxNesting, (l, v) => l with { MaxNesting = v }),
        Limit("max-variables", "A model's first-stage variables",
            l => l.MaxVariables, (l, v) => l with { MaxVariables = v }),
        Limit("max-scenarios", "A job's scenarios",
            l => l.MaxScenarios, (l, v) => l with { MaxScenarios = v }),
        Limit("max-blocks", "A job's scenario grains",
            l => l.MaxBlocks, (l, v) => l with { MaxBlocks = v }),
        Limit("max-table-megabytes", "The size of a job's table",
            l => l.MaxTableMegabytes, (l, v) => l with { MaxTableMegabytes = v }),
        Limit("max-memory-megabytes", "What the running jobs' scenarios may take on each silo",
            l => l.MaxMemoryMegabytes, (l, v) => l with { MaxMemoryMegabytes = v }),

        Text("log-format", "json|text", "The format of the log [default: text on a terminal, else json]",
            (s, v) => s.LogAsJson = v is "json" or "text" ? v == "json" : throw new FormatException("json or text")),
        Text("trace", "console", "Print spans and metrics",
            (s, v) => s.TraceToConsole = v == "console" ? true : throw new FormatException("console")),
    ];

    public IEnumerable<Option> Flags => entries.Select(entry => entry.Flag).OfType<Option>();

    public SiloSettings Read(ParseResult flags, IConfiguration configuration)
    {
        var settings = new SiloSettings();
        foreach (var entry in entries)
        {
            var (source, value) = Find(entry, flags, configuration);
            try
            {
                if (value is not null)
                    entry.Apply(settings, value);
            }
            catch (FormatException expected)
            {
                throw new InputException($"{source} must be {expected.Message}, but is '{value}'");
            }
        }

        settings.Validate();
        return settings;
    }

    /// <summary>An option's value, if it has one, and the flag, variable or key that gave it.</summary>
    private static (string Source, string? Value) Find(Entry entry, ParseResult flags, IConfiguration configuration)
    {
        if (entry.Flag is { } flag && flags.GetResult(flag) is { } given)
            return (flag.Name, given.Tokens.Count == 0 ? "true" : given.Tokens[0].Value);

        var variable = $"COMPOSITEOPT_{entry.Name.Replace('-', '_').ToUpperInvariant()}";
        if (configuration[variable] is { Length: > 0 } inherited)
            return (variable, inherited);

        var key = $"CompositeOpt:{CultureInfo.InvariantCulture.TextInfo.ToTitleCase(entry.Name).Replace("-", "")}";
        return (key, configuration[key]);
    }

    private static Entry Text(string name, string placeholder, string description, Action<SiloSettings, string> set) =>
        new(name, new Option<string>("--" + name) { HelpName = placeholder, Description = description }, set);

    private static Entry Switch(string name, string description, Action<SiloSettings, bool> set)
    {
        var flag = new Option<string>("--" + name) { Description = description, Arity = ArgumentArity.Zero };
        return new Entry(name, flag, (settings, text) => set(settings, ParseTruth(text)));
    }

    private static Entry Whole(
        string name, string description, long usual, long least, long most, Action<SiloSettings, long> set) =>
        Text(name, "N", $"{description} [default: {usual}]", (s, text) => set(s, ParseWhole(text, least, most)));

    private static Entry Port(string name, string description, int usual, int least, Action<SiloSettings, int> set) =>
        Whole(name, description, usual, least, IPEndPoint.MaxPort, (settings, port) => set(settings, (int)port));

    private static Entry Limit(
        string name, string description, Func<JobLimits, long> get, Func<JobLimits, long, JobLimits> set) =>
        Whole(name, description, get(Defaults.Limits), 1, LargestLimit,
            (settings, value) => settings.Limits = set(settings.Limits, value));

    private static Entry Duration(string name, string description, Action<SiloSettings, TimeSpan> set) =>
        Text(name, "TIME", description, (settings, text) => set(settings, ParseDuration(text)));

    private static IPAddress ParseAddress(string text) =>
        IPAddress.TryParse(text, out var address) ? address : throw new FormatException("an IP address");

    private static bool ParseTruth(string text) =>
        bool.TryParse(text, out var truth) ? truth : throw new FormatException("true or false");

    private static long ParseWhole(string text, long least, long most) =>
        Setting.TryNumber(text, out var value) && double.IsInteger(value) && value >= least && value <= most
            ? (long)value
            : throw new FormatException($"a whole number from {least} to {most}");

    private static TimeSpan ParseDuration(string text)
    {
        var unit = text.LastOrDefault() switch { 's' => 1, 'm' => 60, 'h' => 3600, 'd' => 86400, _ => 0 };
        var seconds = unit > 0 && Setting.TryNumber(text[..^1], out var count) ? count * unit : double.NaN;
        return seconds is >= 0 and < LongestSeconds
            ? TimeSpan.FromSeconds(seconds)
            : throw new FormatException("a time such as 30s, 10m, 12h or 7d");
    }

    /// <summary>
    /// An option. One with no flag is a secret, which a list of processes must not show. <c>Apply</c> refuses a value
    /// with a <see cref="FormatException"/> whose message says what the value must be.
    /// </summary>
    private sealed record Entry(string Name, Option<string>? Flag, Action<SiloSettings, string> Apply);
}
