using System.Runtime.InteropServices;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>What a block is asked. <see cref="ChunkSet"/> gives the numbers that each kind takes and returns.</summary>
internal enum QueryKind
{
    /// <summary>Load or sample the scenarios.</summary>
    Load,

    /// <summary>Evaluate the functions that a measure reads, and report where they are infinite.</summary>
    Functions,

    // The four questions of IOutcomes.
    Summary,
    Bracket,
    Moments,
    Values,

    /// <summary>The reweighted sums of the values and slopes.</summary>
    Cut,

    /// <summary>The number of the scenarios.</summary>
    Count,

    /// <summary>The data of the scenarios; or only their number, if it exceeds one that is given.</summary>
    Rows,

    /// <summary>The first scenario in which a value or slope is not finite.</summary>
    Fault,

    /// <summary>The sums for a measure's part of the Gauss–Newton matrix.</summary>
    GaussNewton,

    /// <summary>Where an upper tail begins, for scenarios that all lie in one block, which can then search by itself.</summary>
    Edge,
}

/// <summary>The scenarios whose value at a centre is at least a threshold.</summary>
internal sealed record Selection(double[] Inputs, double Smoothing, double Threshold);

/// <summary>
/// A question about one measure at one point. It says everything that the answer depends on, so any block can be asked again.
/// </summary>
internal sealed record BlockQuery(QueryKind Kind, long ScenarioLimit)
{
    public int Measure { get; init; }

    public LocalMode Mode { get; init; }

    /// <summary>The relative smoothing η.</summary>
    public double Smoothing { get; init; }

    /// <inheritdoc cref="Core.Oracles.Approximation.Thinning"/>
    public int Thinning { get; init; } = 1;

    /// <inheritdoc cref="Core.Oracles.Approximation.UsesStoredCuts"/>
    public bool UsesStoredCuts { get; init; }

    public Fidelity Fidelity => new(Smoothing, Thinning, UsesStoredCuts);

    /// <summary>The kernels' inputs, laid out by <see cref="InputLayout"/>.</summary>
    public double[] Inputs { get; init; } = [];

    /// <summary>A working set to which the question is restricted.</summary>
    public Selection? Within { get; init; }

    /// <summary>The numbers that the kind of question takes.</summary>
    public double[] Parameters { get; init; } = [];

    public static BlockQuery FromBytes(byte[] bytes)
    {
        ReadOnlySpan<double> rest = MemoryMarshal.Cast<byte, double>(bytes);
        var (head, inputs, parameters, selection) = (Take(ref rest), Take(ref rest), Take(ref rest), Take(ref rest));
        return new BlockQuery((QueryKind)head[0], (long)head[1])
        {
            Measure = (int)head[2],
            Mode = (LocalMode)head[3],
            Smoothing = head[4],
            Thinning = (int)head[5],
            UsesStoredCuts = head[6] != 0,
            Inputs = inputs,
            Parameters = parameters,
            Within = selection.Length == 0 ? null : new Selection(selection[2..], selection[1], selection[0]),
        };
    }

    public byte[] ToBytes()
    {
        double[] head = [(int)Kind, ScenarioLimit, Measure, (int)Mode, Smoothing, Thinning, UsesStoredCuts ? 1 : 0];
        double[] selection = Within is null ? [] : [Within.Threshold, Within.Smoothing, .. Within.Inputs];
        double[] all =
            [head.Length, .. head, Inputs.Length, .. Inputs, Parameters.Length, .. Parameters, selection.Length, .. selection];
        return MemoryMarshal.AsBytes(all.AsSpan()).ToArray();
    }

    /// <summary>Whether the scenarios have the same values under both queries.</summary>
    public bool SharesValuesWith(BlockQuery? other) =>
        other is not null && ScenarioLimit == other.ScenarioLimit && Measure == other.Measure && Fidelity == other.Fidelity
        && (Mode == LocalMode.Centre) == (other.Mode == LocalMode.Centre)
        && HaveSameBits(Inputs, other.Inputs);

    public static bool HaveSameBits(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        MemoryMarshal.AsBytes(a).SequenceEqual(MemoryMarshal.AsBytes(b));

    private static double[] Take(ref ReadOnlySpan<double> rest)
    {
        var taken = rest.Slice(1, (int)rest[0]).ToArray();
        rest = rest[(1 + taken.Length)..];
        return taken;
    }
}
