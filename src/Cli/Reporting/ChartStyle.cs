using System.Text;
using ScottPlot;
using ScottPlot.TickGenerators;
using static System.FormattableString;

namespace CompositeOpt.Cli.Reporting;

/// <summary>The look that all charts share.</summary>
internal static class ChartStyle
{
    // Okabe and Ito's colours, which stay apart for the colour-blind.
    public static readonly Color Blue = Color.FromHex("#0072b2");
    public static readonly Color Orange = Color.FromHex("#e69f00");
    public static readonly Color Red = Color.FromHex("#d55e00");

    public static readonly Color Grey = Color.FromHex("#98a2ad");
    public static readonly Color Ink = Color.FromHex("#27313b");

    /// <summary>The width of a report's page, in pixels.</summary>
    private const int Width = 880;

    /// <summary>A PNG is drawn at twice the size at which it is shown, so that it is sharp on a dense screen.</summary>
    private const int Scale = 2;

    /// <summary>The program's own font, under a name that no installed font has.</summary>
    private const string Font = "CompositeOpt charts";

    // A container has no font at all, and the library then draws no text and says nothing.
    static ChartStyle()
    {
        Fonts.AddFontFile(Font, Path.Combine(AppContext.BaseDirectory, "fonts", "DejaVuSans.ttf"));
        Fonts.Default = Font;
    }

    public static Plot Blank(string across, string up)
    {
        var plot = new Plot();
        plot.XLabel(across, 13);
        plot.YLabel(up, 13);
        plot.Axes.Color(Ink);
        plot.Axes.Bottom.Label.Bold = false;
        plot.Axes.Left.Label.Bold = false;
        plot.Axes.Top.FrameLineStyle.Width = 0;
        plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Axes.Left.TickGenerator = new NumericAutomatic { LabelFormatter = Tick };
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { LabelFormatter = Tick };
        plot.Grid.MajorLineColor = Grey.WithAlpha(0.15);
        plot.Legend.Alignment = Alignment.UpperRight;
        plot.Legend.OutlineColor = Colors.Transparent;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Axes.Left.MinimumSize = 76;
        plot.Axes.Right.MinimumSize = 24;
        return plot;
    }

    /// <summary>The ticks of an axis on which logarithms are drawn.</summary>
    public static NumericAutomatic PowersOfTen() =>
        new() { IntegerTicksOnly = true, LabelFormatter = power => PowerOfTen(Math.Round(power)) };

    public static string PowerOfTen(double power) => Invariant($"{Math.Pow(10, power):G3}");

    public static byte[] Png(Plot plot, int height)
    {
        plot.ScaleFactor = Scale;
        return plot.GetImageBytes(Scale * Width, Scale * height, ImageFormat.Png);
    }

    public static byte[] Svg(Plot plot, int height) => Encoding.UTF8.GetBytes(plot.GetSvgXml(Width, height));

    // Adding 0 turns −0 into 0.
    private static string Tick(double value) => Invariant($"{value + 0.0:G7}");
}
