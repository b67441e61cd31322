using ScottPlot;
using ScottPlot.TickGenerators;
using static CompositeOpt.Cli.Reporting.ChartStyle;

namespace CompositeOpt.Cli.Sweeping;

/// <summary>The objective of a sweep against its parameter.</summary>
internal static class SweepChart
{
    private const int Height = 440;

    /// <summary>So many labels fit side by side on a logarithmic axis.</summary>
    private const int MostTicks = 10;

    public static byte[] Draw(SweepRange range, IReadOnlyList<SolveResult> results, bool asSvg)
    {
        using var plot = Blank(range.Name, "Objective");
        var across = Array.ConvertAll(range.Values[..results.Count], at => range.IsLogarithmic ? Math.Log10(at) : at);
        var points = results.Select((result, i) => new Coordinates(across[i], result.Objective));
        if (points.Where((_, i) => results[i].IsSolved()).ToArray() is [_, ..] solved)
            plot.Add.Scatter(solved, Blue).MarkerSize = 7;
        foreach (var (k, unsolved) in across.Where((_, i) => !results[i].IsSolved()).Index())
            plot.Add.VerticalLine(unsolved, 1.5f, Red, LinePattern.Dashed).LegendText = k == 0 ? "Not solved" : "";
        if (range.IsLogarithmic)
        {
            var pointsPerTick = (across.Length + MostTicks - 1) / MostTicks;
            var ticks = across.Where((_, i) => i % pointsPerTick == 0).ToArray();
            plot.Axes.Bottom.TickGenerator = new NumericManual(ticks, Array.ConvertAll(ticks, PowerOfTen));
        }

        return asSvg ? Svg(plot, Height) : Png(plot, Height);
    }
}
