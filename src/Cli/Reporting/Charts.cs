using ScottPlot;
using ScottPlot.TickGenerators;
using static System.FormattableString;
using static CompositeOpt.Cli.Reporting.ChartStyle;

namespace CompositeOpt.Cli.Reporting;

/// <summary>The pictures of a report, as PNG.</summary>
internal static class Charts
{
    private const int IterationsHeight = 280, HistogramHeight = 300;

    /// <summary>A tail with less probability than this would not be seen beside the other bars.</summary>
    private const double ThinTail = 0.04;

    /// <summary>Logarithmic bars stand this many decades, a factor of 2, under the lowest, so that it shows.</summary>
    private const double DecadesBelowLowest = 0.3;

    /// <summary>Logarithmic bars stand on no lower power of ten, or a tiny weight would squeeze the others.</summary>
    private const double LowestPower = -12;

    /// <summary>A larger value, or one that is not finite, is left out: the axis's ticks would overflow.</summary>
    private const double LargestDrawn = 1e100;

    /// <summary>With more iterations than this, markers of the usual size would hide each other.</summary>
    private const int MostLargeMarkers = 300;

    public static byte[] Objective(IReadOnlyList<Iteration> iterations)
    {
        using var plot = ByIteration(iterations, "Objective", iteration => iteration.Objective);
        return Png(plot, IterationsHeight);
    }

    public static byte[] PredictedDecrease(IReadOnlyList<Iteration> iterations)
    {
        using var plot = ByIteration(iterations, "Predicted gain", step => Math.Log10(step.PredictedDecrease));
        plot.Axes.Left.TickGenerator = PowersOfTen();
        return Png(plot, IterationsHeight);
    }

    /// <summary>The objective of the best decision and the bound, which close in on each other.</summary>
    public static byte[] Search(IReadOnlyList<Iteration> iterations)
    {
        using var plot = Blank("Nodes", "Objective");
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        void AddSteps(string label, Color colour, Func<Iteration, double?> height)
        {
            var all = iterations.Select(step => new Coordinates(step.Nodes ?? 0, height(step) ?? double.NaN));
            Coordinates[] points = [.. all.Where(point => Math.Abs(point.Y) < LargestDrawn)];
            if (points.Length == 0)
                return;
            var line = plot.Add.Scatter(points, colour);
            line.ConnectStyle = ConnectStyle.StepHorizontal;
            line.MarkerSize = points.Length > MostLargeMarkers ? 0 : 4;
            line.LegendText = label;
        }

        AddSteps("Best decision", Blue, step => step.Objective);
        AddSteps("Bound", Orange, step => step.Bound);
        plot.Legend.Orientation = Orientation.Horizontal;
        plot.Axes.Margins(0.03, 0.03, 0.08, 0.25);
        return Png(plot, IterationsHeight);
    }

    /// <summary>A histogram. With a thin tail its heights are logarithmic, or the tail would not be seen.</summary>
    public static byte[] Outcomes(OutcomeProfile profile)
    {
        using var plot = Blank(profile.IsLimitState ? "Limit state" : "Outcome", "Probability");
        var bins = profile.Bins.Select((mass, i) => (Middle: profile.Least + ((i + 0.5) * profile.Width), Mass: mass))
            .Where(bin => bin.Mass > 0).ToList();
        var tailMass = bins.Where(bin => bin.Middle > profile.TailEdge).Sum(bin => bin.Mass);
        var isThin = profile.TailEdge is not null && tailMass < ThinTail;

        var lowest = Math.Log10(bins.Min(bin => bin.Mass));
        var floor = isThin ? Math.Max(Math.Floor(lowest - DecadesBelowLowest), LowestPower) : 0;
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
        {
            var line = plot.Add.VerticalLine(edge, 1.5f, Red, LinePattern.Dashed);
            line.LegendText = Invariant($"The tail begins at {edge:G4}");
        }

        if (profile.IsLimitState)
            plot.Add.VerticalLine(0, 1.5f, Ink).LegendText = "Failure above 0";
        if (isThin)
            plot.Axes.Left.TickGenerator = PowersOfTen();
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(floor, floor + (1.12 * (Height(bins.Max(bin => bin.Mass)) - floor)));
        return Png(plot, HistogramHeight);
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
            marks.MarkerSize = iterations.Count > MostLargeMarkers ? 4 : 7;
        }

        plot.Legend.Orientation = Orientation.Horizontal;
        plot.Axes.Margins(0.03, 0.03, 0.08, 0.25);
        return plot;
    }
}
