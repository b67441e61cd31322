using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;

namespace CompositeOpt.Client.Cluster;

/// <summary>Where a cluster's Redis is. No message or text that comes from here holds its password.</summary>
internal sealed partial class RedisAddress
{
    /// <summary>The cluster and service id. Clusters that share a Redis are told apart by their databases.</summary>
    public const string ClusterName = "compositeopt";

    /// <summary>The hash in which Orleans keeps the membership.</summary>
    public const string MembersKey = $"{ClusterName}/members/{ClusterName}";

    private const int RedisPort = 6379, SentinelPort = 26379;

    private readonly string scheme;

    public RedisAddress(ClusterConnection connection)
    {
        var parts = Form().Match(connection.Address.Trim()).Groups;
        if (!parts[0].Success)
            throw Malformed();

        scheme = parts["scheme"].Value.ToLowerInvariant();
        Service = Unescaped(parts["service"].Value);
        Servers = Array.ConvertAll(parts["servers"].Value.Split(','), ServerAt);
        Database = parts["database"].Success ? int.Parse(parts["database"].Value, CultureInfo.InvariantCulture) : 0;
        var credentials = Array.ConvertAll(parts["credentials"].Value.Split(':', 2), Unescaped);
        User = credentials.Length == 2 ? credentials[0] : null;
        Password = credentials[^1] ?? connection.RedisPassword;
        if (Service is null && Servers.Count > 1)
            throw Malformed();
    }

    /// <summary>Redis itself, or else the sentinels that know where it is.</summary>
    public IReadOnlyList<DnsEndPoint> Servers { get; }

    /// <summary>The name by which the sentinels know Redis; null without Sentinel.</summary>
    public string? Service { get; }

    public int Database { get; }

    public string? User { get; }

    public string? Password { get; }

    public bool IsEncrypted => scheme.StartsWith("rediss", StringComparison.Ordinal);

    /// <summary>Hides the password of any address in a text that may quote what a user typed.</summary>
    public static string Redact(string text) => Credentials().Replace(text, "://***@");

    public override string ToString()
    {
        var servers = string.Join(',', Servers.Select(Written));
        var service = Service is null ? "" : $"/{Service}";
        var database = Database == 0 ? "" : FormattableString.Invariant($"/{Database}");
        return $"{scheme}://{servers}{service}{database}";
    }

    private static string Written(DnsEndPoint server)
    {
        var host = server.Host.Contains(':') ? $"[{server.Host}]" : server.Host;
        return FormattableString.Invariant($"{host}:{server.Port}");
    }

    private static InputException Malformed() => new(
        "a cluster's address is redis://[:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS, with any password "
        + "percent-encoded; behind Sentinel it is redis+sentinel://[:PASSWORD@]HOST[:PORT][,...]/NAME[/DATABASE]");

    private static string? Unescaped(string part) => part.Length == 0 ? null : Uri.UnescapeDataString(part);

    [GeneratedRegex(@"://\S*@")]
    private static partial Regex Credentials();

    [GeneratedRegex("""
        ^(?<scheme> rediss? (?<sentinel> \+sentinel)? ) ://
        ((?<credentials> [^/?\#@]* ) @)?
        (?<servers> [^/?\#@]+ )
        (?(sentinel) / (?<service> [^/?\#@]+ ))
        (/ (?<database> [0-9]{1,9} )? )? $
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Form();

    private DnsEndPoint ServerAt(string text)
    {
        if (!Uri.TryCreate($"redis://{text}", UriKind.Absolute, out var server) || server.Host.Length == 0)
            throw Malformed();
        var usualPort = Service is null ? RedisPort : SentinelPort;
        return new DnsEndPoint(server.DnsSafeHost, server.Port < 0 ? usualPort : server.Port);
    }
}
