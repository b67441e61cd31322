using System.Diagnostics;
using System.Globalization;
using Spectre.Console;
using static System.FormattableString;

namespace CompositeOpt.Cli.Output;

/// <summary>A line at the foot of a screen that shows the solve to be alive, even in a long iteration.</summary>
internal sealed class StatusLine : IDisposable
{
    /// <summary>A solve that is over sooner never pays for the display.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(700);

    /// <summary>Often enough for the spinner to look smooth.</summary>
    private static readonly TimeSpan FrameInterval = TimeSpan.FromMilliseconds(120);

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
        timer = new Timer(_ => Draw(), null, Delay, FrameInterval);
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

    private static string Doing(Iteration? at) => at switch
    {
        null => "starting",
        { Nodes: null } =>
            Invariant($"iteration {at.Number}, objective {at.Objective:G9}, violation {at.Violation:0.0e+00}"),
        { RelativeGap: { } gap } => Invariant($"{at.Nodes:N0} nodes, best {at.Objective:G9}, gap {100 * gap:F3}%"),
        { Objective: double.NaN } => Invariant($"{at.Nodes:N0} nodes, no decision yet"),
        _ => Invariant($"{at.Nodes:N0} nodes, best {at.Objective:G9}"),
    };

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
            var doing = Doing(Volatile.Read(ref latest));
            canvas ??= new Canvas(screen);
            canvas.Draw(Invariant($"{Stopwatch.GetElapsedTime(began).TotalSeconds:F0} s  {doing}"));
            isDrawn = true;
        }
    }

    private sealed class Canvas(TextWriter screen)
    {
        /// <summary>The spinner and the space after it.</summary>
        private const int SpinnerWidth = 2;

        private readonly IAnsiConsole console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(screen) });
        private int frame;
        private int length;

        public void Draw(string text)
        {
            var frames = (console.Profile.Capabilities.Unicode ? Spinner.Known.Dots : Spinner.Known.Ascii).Frames;

            // The text covers the one before it, and leaves the last column free, so that the line never wraps.
            var fitting = text.PadRight(Math.Max(length - SpinnerWidth, 0));
            fitting = fitting[..Math.Clamp(console.Profile.Width - SpinnerWidth - 1, 0, fitting.Length)];
            screen.Write('\r');
            console.MarkupInterpolated(CultureInfo.InvariantCulture, $"[green]{frames[frame]}[/] {fitting}");
            frame = (frame + 1) % frames.Count;
            length = fitting.Length + SpinnerWidth;
        }

        public void Erase() => screen.Write($"\r{new string(' ', length)}\r");
    }
}
