using System.Runtime.CompilerServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>The cuts that each scenario of a block has given of a convex second stage.</summary>
/// <remarks>
/// Their maximum lies below the scenario's value, so any measure of those maxima lies below the measure of the values.
/// That is the full multicut model, though no master problem ever holds it: a null step on it costs dot products where
/// a pass costs pivots. It does for every risk measure what putting its scalars into x does for a few.
/// </remarks>
internal sealed class ScenarioCuts(int scenarios, int[] variables, int most)
{
    /// <summary>The memory for the cuts of all of a model's scenarios.</summary>
    private const long Budget = 200_000_000;

    /// <summary>
    /// A bound tries each of a scenario's cuts, and more than this cost time without raising the bound.
    /// </summary>
    private const int MostCuts = 32;

    /// <summary>What a cut takes beside its slope: its constant, its array's header and the reference to it.</summary>
    private const int OverheadBytes = 48;

    /// <summary>A value within this relative distance of the stored cuts differs from them by rounding alone.</summary>
    private const double Rounding = 1e-12;

    // A cut is its slope and then its value at 0. Each scenario's are in the order of their last use.
    private readonly List<double[]>?[] cuts = new List<double[]>?[scenarios];
    private readonly double[] at = new double[variables.Length + 1];

    /// <summary>Whether every scenario has a cut.</summary>
    public bool IsComplete => !cuts.AsSpan().Contains(null);

    /// <summary>How many cuts each of so many scenarios may keep.</summary>
    public static int Room(long scenarios, int variables) =>
        (int)Math.Min(Budget / (scenarios * (((long)sizeof(double) * variables) + OverheadBytes)), MostCuts);

    /// <summary>The memory that the cuts of so many scenarios may come to.</summary>
    public static double MostBytes(long scenarios, int variables) =>
        (double)scenarios * Room(scenarios, variables) * (((double)sizeof(double) * variables) + OverheadBytes);

    /// <summary>Keeps the cuts that stand in a chunk's columns, where they are finite and tell something new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Remember(double[] point, Chunk chunk, int first, int firstColumn)
    {
        MoveTo(point);
        var slopes = chunk.Data[((firstColumn + 1) * chunk.Stride)..];
        for (var s = 0; s < chunk.Count; s++)
        {
            var value = chunk.Column(firstColumn)[s];
            if (!(value > EvaluatedPoint.Unbounded))
                continue;
            var highest = HighestCut(first + s);
            if (highest >= value - (Rounding * Math.Abs(value)))
                continue;

            var cut = new double[at.Length];
            for (var k = 0; k < variables.Length; k++)
                cut[k] = slopes[(k * chunk.Stride) + s];
            cut[^1] = value - Dense.Dot(cut, at);
            if (!double.IsFinite(cut[^1]))
                continue;
            var own = cuts[first + s] ??= [];
            if (own.Count == most)
                own.RemoveAt(0);
            own.Add(cut);
        }
    }

    /// <summary>Writes each scenario's highest cut at a point into a chunk's columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteBounds(double[] point, Chunk chunk, int first, int firstColumn)
    {
        MoveTo(point);
        var slopes = chunk.Data[((firstColumn + 1) * chunk.Stride)..];
        for (var s = 0; s < chunk.Count; s++)
        {
            chunk.Column(firstColumn)[s] = HighestCut(first + s);
            var cut = cuts[first + s]![^1];
            for (var k = 0; k < variables.Length; k++)
                slopes[(k * chunk.Stride) + s] = cut[k];
        }
    }

    private void MoveTo(double[] point)
    {
        for (var k = 0; k < variables.Length; k++)
            at[k] = point[variables[k]];
        at[^1] = 1;
    }

    /// <summary>The value of a scenario's highest cut, which becomes its last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double HighestCut(int scenario)
    {
        if (cuts[scenario] is not { } own)
            return double.NegativeInfinity;

        var (best, highest) = (0, double.NegativeInfinity);
        for (var k = 0; k < own.Count; k++)
        {
            var value = Dense.Dot(own[k], at);
            if (value >= highest)
                (best, highest) = (k, value);
        }

        var cut = own[best];
        own.RemoveAt(best);
        own.Add(cut);
        return highest;
    }
}
