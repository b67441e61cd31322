using System.Diagnostics;
using System.Text.Json;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Tests;

/// <summary>What a command printed, and how it ended.</summary>
internal sealed record Printed(int Code, string Out, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Out).RootElement;

    public Printed Succeeded()
    {
        Assert.True(Code == 0, $"exit code {Code}\n{Error}\n{Out}");
        return this;
    }

    public void Refused(string cause)
    {
        Assert.Contains(cause, Error, StringComparison.Ordinal);
        Assert.Equal((2, ""), (Code, Out));
    }
}

/// <summary>A temporary folder in which commands are run.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    /// <summary>The root of the checkout.</summary>
    public static string Repository { get; } = FindRepository(new(AppContext.BaseDirectory));

    public string this[string file] => Path.Combine(folder.FullName, file);

    public string Write(string file, string text)
    {
        File.WriteAllText(this[file], text);
        return this[file];
    }

    /// <summary>Copies the three files of the microgrid example into the folder.</summary>
    public void AddMicrogrid()
    {
        foreach (var file in Directory.GetFiles(Path.Combine(Repository, "examples", "microgrid")))
            File.Copy(file, this[Path.GetFileName(file)]);
    }

    /// <summary>Runs a command in this process. A word that starts with <c>./</c> is a file of the folder.</summary>
    public async Task<Printed> RunAsync(string line)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        string Resolved(string word) => word.StartsWith("./", StringComparison.Ordinal) ? this[word[2..]] : word;
        var code = await Program.RunAsync(Array.ConvertAll(line.Split(' '), Resolved), new Terminal(output, error));
        return new(code, output.ToString(), error.ToString());
    }

    /// <summary>Runs a command as a process of its own, in the folder and in a locale with decimal commas.</summary>
    public async Task<Printed> SpawnAsync(IEnumerable<string> words)
    {
        var start = new ProcessStartInfo("dotnet", words.Prepend(typeof(Program).Assembly.Location))
        {
            WorkingDirectory = folder.FullName,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["LC_ALL"] = "de_DE.UTF-8" },
        };
        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await error);
    }

    public void Dispose() => folder.Delete(recursive: true);

    private static string FindRepository(DirectoryInfo at) =>
        File.Exists(Path.Combine(at.FullName, "CompositeOpt.sln")) ? at.FullName : FindRepository(at.Parent!);
}
