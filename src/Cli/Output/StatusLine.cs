using System.Diagnostics;
using Spectre.Console;

namespace CompositeOpt.Cli.Output;

/// <summary>A line at the foot of a screen that shows the solve to be alive, even while one iteration takes minutes.</summary>
internal sealed class StatusLine : IDisposable
{
    /// <summary>A solve that is over sooner never pays for the display.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(700);

    private readonly long began = Stopwatch.GetTimestamp();
    private readonly Lock gate = new();
    private readonly TextWriter screen;
    private readonly Timer timer;
    private Iteration? latest;
    private Canvas? canvas;
    private bool isDrawn;
    private bool isOver;

    public StatusLine(TextWriter screen)
    {
        this.screen = screen;
        timer = new Timer(_ => Draw(), null, Delay, TimeSpan.FromMilliseconds(120));
    }

    public void Show(Iteration iteration) => Volatile.Write(ref latest, iteration);

    public void WriteAbove(TextWriter writer, string line)
    {
        lock (gate)
        {
            Erase();
            writer.WriteLine(line);
        }
    }

    public void Dispose()
    {
        timer.Dispose();
        lock (gate)
        {
            Erase();
            isOver = true;
        }
    }

    private void Erase()
    {
        if (isDrawn)
            canvas!.Erase();
        isDrawn = false;
    }

    private void Draw()
    {
        lock (gate)
        {
            if (isOver)
                return;
            var doing = Volatile.Read(ref latest) is { } at
                ? FormattableString.Invariant(
                    $"iteration {at.Number}, objective {at.Objective:G9}, violation {at.Violation:0.0e+00}")
                : "starting";
            (canvas ??= new Canvas(screen)).Draw(
                FormattableString.Invariant($"{Stopwatch.GetElapsedTime(began).TotalSeconds:F0} s  {doing}"));
            isDrawn = true;
        }
    }

    private sealed class Canvas(TextWriter screen)
    {
        private readonly IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(screen) });
        private int frame;
        private int length;

        public void Draw(string text)
        {
            var frames = (console.Profile.Capabilities.Unicode ? Spinner.Known.Dots : Spinner.Known.Ascii).Frames;
            var fitting = text.PadRight(Math.Max(length - 2, 0));
            fitting = fitting[..Math.Clamp(console.Profile.Width - 3, 0, fitting.Length)];
            screen.Write('\r');
            console.MarkupInterpolated(
                System.Globalization.CultureInfo.InvariantCulture, $"[green]{frames[frame++ % frames.Count]}[/] {fitting}");
            length = fitting.Length + 2;
        }

        public void Erase() => screen.Write($"\r{new string(' ', length)}\r");
    }
}
