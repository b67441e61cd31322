using CompositeOpt.Client.Cluster;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Cli.Output;

/// <summary>Where a command writes.</summary>
/// <param name="Out">Standard output.</param>
/// <param name="Error">Standard error.</param>
/// <param name="IsInteractive">Whether standard error is a screen, on which a line can be redrawn.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive = false)
{
    public static Terminal OfProcess()
    {
        // JSON is UTF-8 whatever the locale says.
        var output = OperatingSystem.IsWindows() && !Console.IsOutputRedirected
            ? Console.Out
            : TextWriter.Synchronized(new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true });
        return new(output, Console.Error, !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb");
    }

    public void Complain(string message) => Error.WriteLine($"error: {Safe(message)}");

    public void Warn(string message) => Error.WriteLine($"warning: {Safe(message)}");

    /// <summary>Writes a line on standard error, over the status line if one is showing.</summary>
    public void Note(string message) => Error.WriteLine(IsInteractive ? $"\r{message,-40}" : message);

    public void WriteJson(byte[] utf8) => Out.Write(System.Text.Encoding.UTF8.GetString(utf8));

    // A message may quote the command line or a file, and so hold a password or characters that steer a terminal.
    private static string Safe(string message)
    {
        var redacted = message.Contains('@') ? RedisAddress.Redact(message) : message;
        return string.Join('\n', redacted.Split('\n').Select(Spelling.Printable));
    }
}
