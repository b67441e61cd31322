using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>A density as the numbers that blocks need of it.</summary>
internal static class DensityWire
{
    /// <summary>The numbers of a density that does not list its weights.</summary>
    public const int Length = 7;

    public static double[] ToWire(this Density density) =>
    [
        density.Threshold, density.At, density.Above, density.Slope, density.Rate, density.Top, density.AtTop,
        .. density.Weights ?? [],
    ];

    public static Density Read(double[] wire) => new()
    {
        Threshold = wire[0],
        At = wire[1],
        Above = wire[2],
        Slope = wire[3],
        Rate = wire[4],
        Top = wire[5],
        AtTop = wire[6],
        Weights = wire[Length..] is [_, ..] weights ? weights : null,
    };
}
