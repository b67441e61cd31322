using StackExchange.Redis;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>A Redis and any number of real silo processes, all on loopback. Disposing it ends them all.</summary>
internal sealed class ProcessCluster : IDisposable
{
    private readonly List<IDisposable> started = [];
    private readonly string? password;

    private ProcessCluster(string? password)
    {
        this.password = password;
        Credentials = password is null ? "" : $":{Uri.EscapeDataString(password)}@";
        Redis = Own(new RedisServer(Folder, password));
        Link = Own(new SlowLink(Redis.Port));
    }

    public string Folder { get; } = Directory.CreateTempSubdirectory("compositeopt-").FullName;

    public RedisServer Redis { get; }

    public SlowLink Link { get; }

    /// <summary>What the next silos and clients are given.</summary>
    public string Address
    {
        get => field ?? $"redis://{Credentials}127.0.0.1:{Link.Port}";
        set;
    }

    public string Credentials { get; set; }

    public static async Task<ProcessCluster> StartAsync(string? password = null)
    {
        var cluster = new ProcessCluster(password);
        await cluster.Redis.StartAsync();
        return cluster;
    }

    /// <summary>Starts a silo of one thread, and waits until it has joined.</summary>
    public Task<Child> AddSiloAsync(params string[] options) => AddSiloAsync("compositeopt-silo", options, null);

    public async Task<Child> AddSiloAsync(
        string program, string[] options, IReadOnlyDictionary<string, string>? environment)
    {
        var silo = StartSilo(program, options, environment);
        await silo.PrintsAsync("has joined the cluster");
        return silo;
    }

    public Child StartSilo(string program, string[] options, IReadOnlyDictionary<string, string>? environment)
    {
        string[] Unless(string flag, int port) => options.Contains(flag) ? [] : [flag, $"{port}"];
        string[] ports =
            ["--port", $"{Ports.Next()}", .. Unless("--gateway-port", Ports.Next()), .. Unless("--health-port", 0)];
        string[] arguments = [.. options, "--cluster", Address, "--threads", "1", .. ports];
        return Own(Child.Program(program, arguments, environment));
    }

    public Optimizer Connect(Action<ClusterConnection>? configure = null)
    {
        var connection = new ClusterConnection { Address = Address };
        configure?.Invoke(connection);
        return Own(new Optimizer(new OptimizerOptions { Cluster = connection }));
    }

    /// <summary>Starts the command line against this cluster.</summary>
    public Child Run(params string[] arguments) =>
        Own(Child.Program("compositeopt", [.. arguments, "--cluster", Address]));

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Combine(Folder, name), text);
        return Path.Combine(Folder, name);
    }

    public async Task<string[]> KeysAsync() => (string[])(await AskRedisAsync("KEYS", "*"))!;

    /// <summary>Sends a command straight to Redis, as its administrator.</summary>
    public async Task<RedisResult> AskRedisAsync(params string[] words)
    {
        await using var redis = await ConnectionMultiplexer.ConnectAsync(new ConfigurationOptions
        {
            EndPoints = { $"127.0.0.1:{Redis.Port}" },
            Password = password,
            AllowAdmin = true,
        });
        return await redis.GetDatabase().ExecuteAsync(words[0], [.. words[1..]]);
    }

    public T Own<T>(T thing)
        where T : IDisposable
    {
        lock (started)
            started.Add(thing);
        return thing;
    }

    public void Dispose()
    {
        foreach (var thing in Enumerable.Reverse(started))
            thing.Dispose();
        Directory.Delete(Folder, recursive: true);
    }
}
