using System.Text;
using CompositeOpt.Cli.Sweeping;
using CompositeOpt.Studies.Assessment;
using ScottPlot;
using ScottPlot.TickGenerators;
using static System.FormattableString;

namespace CompositeOpt.Cli.Reporting;

/// <summary>The pictures of a report and of a sweep, as PNG at twice the size at which they are shown.</summary>
internal static class Charts
{
    private const int Width = 880, Scale = 2;

    /// <summary>A tail with less probability than this is thin.</summary>
    private const double ThinTail = 0.04;

    /// <summary>A value beyond this, or one that is not finite, is left out of a chart.</summary>
    private const double LargestDrawn = 1e100;

    // Okabe and Ito's colours, which stay apart for the colour-blind.
    private static readonly Color Blue = Color.FromHex("#0072b2");
    private static readonly Color Orange = Color.FromHex("#e69f00");
    private static readonly Color Red = Color.FromHex("#d55e00");

    private static readonly Color Grey = Color.FromHex("#98a2ad");
    private static readonly Color Ink = Color.FromHex("#27313b");

    // Where the library finds none of the fonts that it knows, it takes the first on the machine, which often has serifs.
    static Charts()
    {
        string[] wanted = ["Segoe UI", "Helvetica Neue", "DejaVu Sans", "Liberation Sans", "Noto Sans"];
        Fonts.Default = wanted.Intersect(SkiaSharp.SKFontManager.Default.FontFamilies).FirstOrDefault() ?? Fonts.Default;
    }

    public static byte[] Objective(IReadOnlyList<Iteration> iterations)
    {
        using var plot = ByIteration(iterations, "Objective", iteration => iteration.Objective);
        return Png(plot, 280);
    }

    public static byte[] PredictedDecrease(IReadOnlyList<Iteration> iterations)
    {
        using var plot = ByIteration(iterations, "Predicted gain", iteration => Math.Log10(iteration.PredictedDecrease));
        plot.Axes.Left.TickGenerator = PowersOfTen();
        return Png(plot, 280);
    }

    /// <summary>A histogram. With a thin tail its heights are logarithmic, or the tail would not be seen.</summary>
    public static byte[] Outcomes(OutcomeProfile profile)
    {
        using var plot = Blank(profile.IsLimitState ? "Limit state" : "Outcome", "Probability");
        var bins = profile.Bins.Select((mass, i) => (Middle: profile.Least + ((i + 0.5) * profile.Width), Mass: mass))
            .Where(bin => bin.Mass > 0).ToList();
        var tailMass = bins.Where(bin => bin.Middle > profile.TailEdge).Sum(bin => bin.Mass);
        var isThin = profile.TailEdge is not null && tailMass < ThinTail;

        // Logarithmic bars stand on a power of ten that is at most about half of the lowest, so that it still shows.
        var floor = isThin ? Math.Max(Math.Floor(Math.Log10(bins.Min(bin => bin.Mass)) - 0.3), -12) : 0;
        double Height(double mass) => isThin ? Math.Max(Math.Log10(mass), floor) : mass;
        plot.Add.Bars(bins.ConvertAll(bin => new Bar
        {
            Position = bin.Middle,
            Size = 0.92 * profile.Width,
            ValueBase = floor,
            Value = Height(bin.Mass),
            LineWidth = 0,
            FillColor = bin.Middle > profile.TailEdge ? Red : Blue,
        }));
        if (profile.TailEdge is { } edge)
            plot.Add.VerticalLine(edge, 1.5f, Red, LinePattern.Dashed).LegendText = Invariant($"The tail begins at {edge:G4}");
        if (profile.IsLimitState)
            plot.Add.VerticalLine(0, 1.5f, Ink).LegendText = "Failure above 0";
        if (isThin)
            plot.Axes.Left.TickGenerator = PowersOfTen();
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(floor, floor + (1.12 * (Height(bins.Max(bin => bin.Mass)) - floor)));
        return Png(plot, 300);
    }

    public static byte[] Sweep(SweepRange range, IReadOnlyList<SolveResult> results, bool asSvg)
    {
        using var plot = Blank(range.Name, "Objective");
        var points = results.Select((result, i) => (
            At: new Coordinates(range.IsLogarithmic ? Math.Log10(range.Values[i]) : range.Values[i], result.Objective),
            IsSolved: result.Status.IsSolved())).ToList();
        if (points.Where(point => point.IsSolved).Select(point => point.At).ToArray() is [_, ..] solved)
            plot.Add.Scatter(solved, Blue).MarkerSize = 7;
        foreach (var (i, point) in points.Where(point => !point.IsSolved).Index())
            plot.Add.VerticalLine(point.At.X, 1.5f, Red, LinePattern.Dashed).LegendText = i == 0 ? "Not solved" : "";
        if (range.IsLogarithmic)
        {
            var pointsPerTick = (int)Math.Ceiling(points.Count / 10.0);
            var ticks = points.Where((_, i) => i % pointsPerTick == 0).Select(point => point.At.X).ToArray();
            plot.Axes.Bottom.TickGenerator =
                new NumericManual(ticks, Array.ConvertAll(ticks, x => Invariant($"{Math.Pow(10, x):G3}")));
        }

        return asSvg ? Encoding.UTF8.GetBytes(plot.GetSvgXml(Width, 440)) : Png(plot, 440);
    }

    private static Plot ByIteration(IReadOnlyList<Iteration> iterations, string label, Func<Iteration, double> height)
    {
        var plot = Blank("Iteration", label);
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        Coordinates[] Points(IEnumerable<Iteration> some) =>
        [
            .. some.Select(iteration => new Coordinates(iteration.Number, height(iteration)))
                .Where(point => Math.Abs(point.Y) < LargestDrawn),
        ];
        var outerStarts = iterations.Where((iteration, i) => i > 0 && iteration.Outer != iterations[i - 1].Outer);
        foreach (var (i, first) in outerStarts.Index())
        {
            var line = plot.Add.VerticalLine(first.Number - 0.5, 1, Grey, LinePattern.Dashed);
            line.LegendText = i == 0 ? "New outer iteration" : "";
        }

        if (Points(iterations) is [_, _, ..] path)
            plot.Add.ScatterLine(path, Grey);
        (StepKind Kind, Color Colour, MarkerShape Shape)[] styles =
        [
            (StepKind.Null, Orange, MarkerShape.OpenCircle),
            (StepKind.Backtracking, Red, MarkerShape.FilledTriangleDown),
            (StepKind.Serious, Blue, MarkerShape.FilledCircle),
        ];
        foreach (var (kind, colour, shape) in styles)
        {
            if (Points(iterations.Where(iteration => iteration.Step == kind)) is not [_, ..] points)
                continue;
            var marks = plot.Add.ScatterPoints(points, colour);
            marks.LegendText = $"{kind} step";
            marks.MarkerShape = shape;
            marks.MarkerSize = iterations.Count > 300 ? 4 : 7;
        }

        plot.Legend.Orientation = Orientation.Horizontal;
        plot.Axes.Margins(0.03, 0.03, 0.08, 0.25);
        return plot;
    }

    private static Plot Blank(string across, string up)
    {
        var plot = new Plot();
        plot.XLabel(across, 13);
        plot.YLabel(up, 13);
        plot.Axes.Color(Ink);
        plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        plot.Axes.Top.FrameLineStyle.Width = plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Axes.Left.TickGenerator = new NumericAutomatic { LabelFormatter = Tick };
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { LabelFormatter = Tick };
        plot.Grid.MajorLineColor = Grey.WithAlpha(0.15);
        plot.Legend.Alignment = Alignment.UpperRight;
        plot.Legend.ShadowColor = plot.Legend.OutlineColor = Colors.Transparent;
        plot.Axes.Left.MinimumSize = 76;
        plot.Axes.Right.MinimumSize = 24;
        return plot;
    }

    // Adding 0 turns −0 into 0.
    private static string Tick(double value) => Invariant($"{value + 0.0:G7}");

    private static NumericAutomatic PowersOfTen() =>
        new() { IntegerTicksOnly = true, LabelFormatter = power => Invariant($"{Math.Pow(10, Math.Round(power)):G3}") };

    private static byte[] Png(Plot plot, int height)
    {
        plot.ScaleFactor = Scale;
        return plot.GetImageBytes(Scale * Width, Scale * height, ImageFormat.Png);
    }
}
