using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>A process that a test has started, with all that it prints. Disposing it kills it.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new();
    private readonly StringBuilder error = new();

    public Child(string file, IEnumerable<string> arguments, IReadOnlyDictionary<string, string>? environment = null,
        string? folder = null)
    {
        var start = new ProcessStartInfo(file, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => Append(output, line.Data);
        process.ErrorDataReceived += (_, line) => Append(error, line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public string Output => Read(output);

    public string Error => Read(error);

    public bool HasExited => process.HasExited;

    /// <summary>Starts one of our programs, which are built into the tests' own folder.</summary>
    public static Child Program(string name, IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string>? environment = null, string? folder = null) =>
        new(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            [Path.Combine(AppContext.BaseDirectory, name + ".dll"), .. arguments], environment, folder);

    public async Task<int> ExitCodeAsync()
    {
        await process.WaitForExitAsync().WaitAsync(Eventually.Patience)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.True(HasExited, $"The process never ended:\n{Output}\n{Error}");
        return process.ExitCode;
    }

    public Task PrintsAsync(string text) => Eventually.TrueAsync($"the process prints '{text}'", () =>
    {
        var hadExited = HasExited;
        var found = Output.Contains(text, StringComparison.Ordinal) || Error.Contains(text, StringComparison.Ordinal);
        Assert.True(found || !hadExited, $"The process ended before it printed '{text}':\n{Output}\n{Error}");
        return found;
    });

    /// <summary>Sends a signal, such as STOP or TERM.</summary>
    public void Signal(string name)
    {
        var command = string.Create(CultureInfo.InvariantCulture, $"kill -s {name} {process.Id}");
        using var kill = Process.Start("sh", ["-c", command]);
        kill.WaitForExit();
        Assert.Equal(0, kill.ExitCode);
    }

    /// <summary>Sends SIGKILL.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private static void Append(StringBuilder text, string? line)
    {
        lock (text)
            text.Append(line is null ? "" : line + "\n");
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }
}
