using CompositeOpt.Core.Risk;

namespace CompositeOpt.Evaluation.Prices.Passes;

/// <summary>How a function of an outcome v follows from a density ω.</summary>
internal enum OutcomeFunctionKind
{
    /// <summary>ω(v).</summary>
    Weight,

    /// <summary>ω(v)·v.</summary>
    WeightedValue,

    /// <summary>An integral of ω, which is 0 below its threshold.</summary>
    Integral,
}

/// <summary>A function of an outcome, as data, so that blocks anywhere can average it.</summary>
internal sealed record OutcomeFunction(OutcomeFunctionKind Kind, Density Density, double Factor = 1)
{
    /// <summary>The numbers that it travels as.</summary>
    public const int WireLength = 2 + DensityWire.Length;

    /// <summary>v.</summary>
    public static OutcomeFunction Identity { get; } = new(OutcomeFunctionKind.Integral, Density.One);

    /// <summary>It is 0 for any outcome below this.</summary>
    public double Lowest => Density.Rate != 0 ? double.NegativeInfinity : Density.Threshold;

    /// <summary>1 where v exceeds a level, and else 0.</summary>
    public static OutcomeFunction Exceeds(double level) =>
        new(OutcomeFunctionKind.Weight, new Density { Threshold = level, Above = 1 });

    /// <summary>1 where v is at least a level, and else 0.</summary>
    public static OutcomeFunction Reaches(double level) =>
        new(OutcomeFunctionKind.Weight, new Density { Threshold = level, At = 1, Above = 1 });

    /// <summary>(v − level)⁺.</summary>
    public static OutcomeFunction ExcessOver(double level) =>
        new(OutcomeFunctionKind.Integral, new Density { Threshold = level, Above = 1 });

    public static OutcomeFunction Read(double[] wire) =>
        new((OutcomeFunctionKind)wire[0], DensityWire.Read(wire[2..]), wire[1]);

    public double Of(double outcome) => Factor * Kind switch
    {
        OutcomeFunctionKind.Weight => Density.Of(outcome),
        OutcomeFunctionKind.WeightedValue => Density.Of(outcome) * outcome,
        _ => Integral(outcome),
    };

    public double[] ToWire() => [(int)Kind, Factor, .. Density.ToWire()];

    private double Integral(double outcome) => Density switch
    {
        { Rate: not 0 } => Density.Above * Math.Exp(Density.Rate * (outcome - Density.Top)) / Density.Rate,
        { Threshold: double.NegativeInfinity } => Density.Above * outcome,
        _ when outcome <= Density.Threshold => 0,
        { Slope: not 0 } => Density.Slope / 2 * (outcome - Density.Threshold) * (outcome - Density.Threshold),
        _ => Density.Above * (outcome - Density.Threshold),
    };
}
