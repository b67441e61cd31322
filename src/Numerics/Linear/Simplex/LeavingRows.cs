using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Numerics.Linear.Simplex;

/// <summary>Finds the basic variable with the largest squared violation of its bounds, over its weight.</summary>
/// <remarks>The best of each block of rows is kept, so that after a sparse pivot few rows are looked at.</remarks>
internal sealed class LeavingRows(int rows, double tolerance)
{
    /// <summary>The rows whose violations are the bits of one word.</summary>
    private const int BlockSize = 64;

    /// <summary>The score of a block that has changed.</summary>
    private const double Unknown = -1;

    private readonly int[] bestRows = new int[(rows + BlockSize - 1) / BlockSize];
    private readonly double[] scores = new double[(rows + BlockSize - 1) / BlockSize];

    public double[] Weights { get; } = Lanes.Padded(rows);

    public void TouchAll() => Array.Fill(scores, Unknown);

    /// <summary>Says that a row's value, bounds or weight has changed.</summary>
    public void Touch(int row) => scores[row / BlockSize] = Unknown;

    public void Touch(WorkVector change)
    {
        if (!change.IsTracked)
        {
            TouchAll();
            return;
        }

        foreach (var row in change.Support)
            Touch(row);
    }

    /// <summary>The row; −1 if none is violated. The arrays are padded to whole vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Choose(double[] values, double[] lower, double[] upper)
    {
        var (best, bestScore) = (-1, 0.0);
        for (var block = 0; block < scores.Length; block++)
        {
            if (scores[block] == Unknown)
                Score(block, values, lower, upper);
            if (scores[block] > bestScore)
                (best, bestScore) = (bestRows[block], scores[block]);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Score(int block, double[] values, double[] lower, double[] upper)
    {
        var start = block * BlockSize;
        var least = new Vector<double>(tolerance);
        ulong violated = 0;
        for (int i = start, end = Math.Min(start + BlockSize, values.Length); i < end; i += Vector<double>.Count)
        {
            var beyond = Vector.MaxNative(lower.At(i) - values.At(i), values.At(i) - upper.At(i));
            violated |= (ulong)Lanes.Bits(Vector.GreaterThan(beyond, least)) << i;
        }

        var (best, bestScore) = (-1, 0.0);
        for (; violated != 0; violated &= violated - 1)
        {
            var i = start + BitOperations.TrailingZeroCount(violated);
            var excess = double.MaxNative(lower[i] - values[i], values[i] - upper[i]);
            if (excess * excess > bestScore * Weights[i])
                (best, bestScore) = (i, excess * excess / Weights[i]);
        }

        bestRows[block] = best;
        scores[block] = bestScore;
    }
}
