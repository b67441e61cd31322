using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Output;

/// <summary>Where a command writes.</summary>
/// <param name="Out">Standard output.</param>
/// <param name="Error">Standard error.</param>
/// <param name="IsInteractive">Whether standard error is a screen, on which a line can be redrawn.</param>
/// <param name="IsOneScreen">Whether both go to a screen, where what is written to both would show twice.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive = false, bool IsOneScreen = false)
{
    /// <summary>A note is padded to this width, to cover a status line that says the solve is starting.</summary>
    private const int NoteWidth = 40;

    public static Terminal OfProcess()
    {
        // JSON is UTF-8 whatever the locale says.
        var output = OperatingSystem.IsWindows() && !Console.IsOutputRedirected
            ? Console.Out
            : TextWriter.Synchronized(new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true });
        var isInteractive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new(output, Console.Error, isInteractive, !Console.IsOutputRedirected && !Console.IsErrorRedirected);
    }

    public void Complain(string message) => Error.WriteLine($"error: {Safe(message)}");

    public void Warn(params IEnumerable<string> messages)
    {
        foreach (var message in messages)
            Error.WriteLine($"warning: {Safe(message)}");
    }

    /// <summary>Writes a line on standard error, over the status line if one is showing.</summary>
    public void Note(string message) => Error.WriteLine(IsInteractive ? $"\r{message.PadRight(NoteWidth)}" : message);

    // A message may quote the command line or a file, and so hold a password or characters that steer a terminal.
    private static string Safe(string message)
    {
        var redacted = message.Contains('@') ? UserText.Redact(message) : message;
        return string.Join('\n', redacted.Split('\n').Select(UserText.Printable));
    }
}
