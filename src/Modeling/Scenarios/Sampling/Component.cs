using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// A unit direction among the scores of a component, and the factor by which it is stretched along that.
/// </summary>
internal sealed record Axis(double[] Direction, double Stretch);

/// <summary>
/// One part of a mixture: a normal distribution of the scores that it lists, and the standard one of all the others. A
/// standard normal point is stretched along its axes, then scaled by its deviations, and then shifted by its means.
/// </summary>
/// <param name="Share">The part of the draws that it makes.</param>
/// <param name="Scores">The scores that it moves.</param>
/// <param name="Means">The shift of each.</param>
/// <param name="Deviations">The scale of each.</param>
internal sealed record Component(double Share, int[] Scores, double[] Means, double[] Deviations)
{
    /// <summary>Directions at right angles to each other. Most components have none.</summary>
    public Axis[] Axes { get; init; } = [];

    /// <summary>The standard normal distribution itself.</summary>
    public static Component Nominal(double share) => new(share, [], [], []);

    /// <summary>The same components, with shares that add up to a total.</summary>
    public static Component[] Sharing(IReadOnlyCollection<Component> components, double total)
    {
        var factor = total / components.Sum(component => component.Share);
        return [.. components.Select(component => component with { Share = factor * component.Share })];
    }

    /// <summary>Turns a standard normal point, whose scores lie a stride apart, into a draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(Span<double> point, int stride)
    {
        foreach (var (direction, stretch) in Axes)
        {
            double along = 0;
            for (var k = 0; k < Scores.Length; k++)
                along += direction[k] * point[Scores[k] * stride];
            for (var k = 0; k < Scores.Length; k++)
                point[Scores[k] * stride] += (stretch - 1) * along * direction[k];
        }

        for (var k = 0; k < Scores.Length; k++)
            point[Scores[k] * stride] = Means[k] + (Deviations[k] * point[Scores[k] * stride]);
    }

    /// <summary>The logarithm of its share times its density, over the standard normal density.</summary>
    /// <param name="scores">A run as long as the result for each score, in whole SIMD vectors.</param>
    /// <param name="result">Receives a number for each point.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LogRatios(ReadOnlySpan<double> scores, Span<double> result)
    {
        // For one score it is u²/2 − y²/2 − log s, with y = (u − m)/s.
        var constant = Math.Log(Share);
        for (var k = 0; k < Scores.Length; k++)
        {
            var scaledMean = Means[k] / Deviations[k];
            constant -= (scaledMean * scaledMean / 2) + (Deviations[k] == 1 ? 0 : Math.Log(Deviations[k]));
        }

        result.Fill(constant - Axes.Sum(axis => Math.Log(axis.Stretch)));
        var sums = MemoryMarshal.Cast<double, Vector<double>>(result);
        for (var k = 0; k < Scores.Length; k++)
        {
            var precision = 1 / (Deviations[k] * Deviations[k]);
            var square = (1 - precision) / 2;
            var linear = new Vector<double>(Means[k] * precision);
            var u = MemoryMarshal.Cast<double, Vector<double>>(scores.Slice(Scores[k] * result.Length, result.Length));
            for (var i = 0; i < sums.Length; i++)
                sums[i] += u[i] * (linear + (square * u[i]));
        }

        foreach (var axis in Axes)
            AddStretch(axis, scores, result);
    }

    /// <summary>A stretch by t along v adds (1 − 1/t²)·(v·y)²/2.</summary>
    private void AddStretch(Axis axis, ReadOnlySpan<double> scores, Span<double> result)
    {
        var rented = ArrayPool<double>.Shared.Rent(result.Length);
        var along = rented.AsSpan(0, result.Length);
        double offset = 0;
        for (var k = 0; k < Scores.Length; k++)
            offset += axis.Direction[k] * Means[k] / Deviations[k];

        along.Fill(-offset);
        for (var k = 0; k < Scores.Length; k++)
            Dense.Add(along, axis.Direction[k] / Deviations[k], scores.Slice(Scores[k] * along.Length, along.Length));
        Dense.AddSquares(result, (1 - (1 / (axis.Stretch * axis.Stretch))) / 2, along);
        ArrayPool<double>.Shared.Return(rented);
    }
}
