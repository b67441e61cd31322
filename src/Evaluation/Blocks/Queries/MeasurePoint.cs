using System.Runtime.InteropServices;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks.Queries;

/// <summary>One measure at one point, over the leading scenarios: what a query is about.</summary>
/// <param name="ScenarioLimit">The number of leading scenarios that the approximation uses.</param>
internal sealed record MeasurePoint(long ScenarioLimit)
{
    public int Measure { get; init; }

    public LocalMode Mode { get; init; }

    public Fidelity Fidelity { get; init; } = Fidelity.Exact;

    /// <summary>The kernels' inputs, laid out by <see cref="InputLayout"/>.</summary>
    public double[] Inputs { get; init; } = [];

    /// <summary>The relative smoothing η.</summary>
    public double Smoothing => Fidelity.Smoothing;

    public bool IsSmoothed => Smoothing > 0;

    public static bool HaveSameBits(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        MemoryMarshal.AsBytes(a).SequenceEqual(MemoryMarshal.AsBytes(b));

    public MeasurePoint Unsmoothed() => this with { Fidelity = Fidelity with { Smoothing = 0 } };

    /// <summary>Whether the scenarios have the same values at both.</summary>
    public bool SharesValuesWith(MeasurePoint? other) =>
        other is not null && ScenarioLimit == other.ScenarioLimit && Measure == other.Measure
        && Fidelity == other.Fidelity && (Mode == LocalMode.Centre) == (other.Mode == LocalMode.Centre)
        && HaveSameBits(Inputs, other.Inputs);
}
