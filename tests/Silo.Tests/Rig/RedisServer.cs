using Garnet;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>
/// A Redis on loopback with an append-only file: <c>redis-server</c> if it is installed, and otherwise Garnet.
/// </summary>
internal sealed class RedisServer(string folder, string? password) : IDisposable
{
    private IDisposable? running;

    public static bool IsInstalled { get; } =
        Environment.GetEnvironmentVariable("COMPOSITEOPT_TESTS_USE_GARNET") is null
        && (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Any(path => File.Exists(Path.Combine(path, "redis-server")));

    public int Port { get; } = Ports.Next();

    public async Task StartAsync()
    {
        string[] common = ["--port", $"{Port}", "--bind", "127.0.0.1"];
        if (IsInstalled)
        {
            var redis = new Child("redis-server",
                [.. common, "--dir", folder, "--appendonly", "yes", "--save", "", "--requirepass", password ?? ""]);
            running = redis;
            await redis.PrintsAsync("Ready to accept connections");
            return;
        }

        var garnet = new GarnetServer(
        [
            .. common, "--lua", "--lua-transaction-mode", "--aof", "--aof-commit-wait", "--recover",
            "--checkpointdir", folder, "--memory", "256m", "--index", "16m", "--device-type", "RandomAccess",
            .. password is null ? [] : new[] { "--auth", "Password", "--password", password },
        ]);
        running = garnet;
        garnet.Start();
    }

    /// <summary>Ends the server abruptly. It can be started again.</summary>
    public void Dispose()
    {
        running?.Dispose();
        running = null;
    }
}

/// <summary>A test that starts <c>redis-server</c> with options that Garnet does not have.</summary>
internal sealed class RedisServerFactAttribute : FactAttribute
{
    public RedisServerFactAttribute() =>
        Skip = RedisServer.IsInstalled ? null : "This test starts redis-server, which is not on the PATH.";
}
