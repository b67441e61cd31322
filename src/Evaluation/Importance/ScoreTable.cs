using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>Points of a <see cref="ScoreSpace"/>, laid out as that wants them.</summary>
internal sealed class ScoreTable(int dimension, int count)
{
    public int Dimension => dimension;

    public int Count => count;

    /// <summary>The distance between the runs of two scores.</summary>
    public int Stride { get; } = ScoreSpace.Padded(count);

    public double[] Data { get; } = new double[dimension * ScoreSpace.Padded(count)];

    public ref double this[int score, int point] => ref Data[(score * Stride) + point];

    public static ScoreTable Of(IReadOnlyList<double[]> points)
    {
        var table = new ScoreTable(points[0].Length, points.Count);
        for (var i = 0; i < points.Count; i++)
        {
            for (var j = 0; j < table.Dimension; j++)
                table[j, i] = points[i][j];
        }

        return table;
    }

    /// <summary>One score of every point.</summary>
    public Span<double> Run(int score) => Data.AsSpan(score * Stride, count);

    public double[] Point(int point)
    {
        var scores = new double[dimension];
        for (var j = 0; j < dimension; j++)
            scores[j] = this[j, point];
        return scores;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ScoreTable Pick(int[] points)
    {
        var picked = new ScoreTable(dimension, points.Length);
        for (var j = 0; j < dimension; j++)
        {
            for (var i = 0; i < points.Length; i++)
                picked[j, i] = this[j, points[i]];
        }

        return picked;
    }

    /// <summary>A mixture's density over the standard normal one, at each point.</summary>
    public double[] RatiosOf(Component[] mixture)
    {
        var ratios = new double[Stride];
        new Proposal(mixture, NormalTails.LargestScore).Ratios(Data, ratios);
        return ratios[..count];
    }

    /// <summary>The same for one component, times its share.</summary>
    public double[] RatiosOf(Component component) => RatiosOf([component]);
}
