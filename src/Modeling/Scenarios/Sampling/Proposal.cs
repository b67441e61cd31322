using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// What an importance sample is drawn from: a mixture of normal distributions over the inputs' independent scores.
/// </summary>
/// <param name="Components">Its parts, whose shares add up to 1.</param>
/// <param name="Reach">
/// The largest score that an input is given. What lies beyond is too unlikely to matter, and may well be outside the
/// domain of a formula or a simulator.
/// </param>
internal sealed record Proposal(Component[] Components, double Reach)
{
    /// <summary>
    /// Exponents are kept within this, so that a ratio, a weight and a weight's square are all normal.
    /// </summary>
    private const double LargestExponent = 300;

    /// <summary>2^64 over the golden ratio, whose multiples are spread most evenly.</summary>
    private const ulong Golden = 0x9e3779b97f4a7c15;

    /// <summary>Replaces exponents by their exponentials. They must fill whole SIMD vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Exponentiate(Span<double> exponents)
    {
        var limit = new Vector<double>(LargestExponent);
        foreach (ref var x in MemoryMarshal.Cast<double, Vector<double>>(exponents))
            x = Vector.Exp(Vector.ClampNative(x, -limit, limit));
    }

    /// <summary>
    /// Turns standard normal points into draws. The components take turns by an evenly spread sequence, so any run of
    /// draws holds each in very nearly its share.
    /// </summary>
    /// <param name="scores">A run of <paramref name="length"/> for each score.</param>
    /// <param name="length">The number of points.</param>
    /// <param name="first">The number of the first point.</param>
    /// <param name="phase">Where the sequence begins, a uniform random number.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(Span<double> scores, int length, long first, double phase)
    {
        var ends = new double[Components.Length];
        for (var k = 0; k < ends.Length; k++)
            ends[k] = (k == 0 ? 0 : ends[k - 1]) + (Components[k].Share * ulong.MaxValue);

        var turn = unchecked((ulong)(phase * ulong.MaxValue) + ((ulong)first * Golden));
        for (var i = 0; i < length; i++, turn = unchecked(turn + Golden))
        {
            var chosen = 0;
            for (var count = ends.Length; count > 1; count -= count / 2)
                chosen += ends[chosen + (count / 2) - 1] <= turn ? count / 2 : 0;

            Components[chosen].Move(scores[i..], length);
        }
    }

    /// <summary>Its density over the standard normal one, which is the inverse of a draw's likelihood ratio.</summary>
    /// <param name="scores">A run as long as the result for each score, in whole SIMD vectors.</param>
    /// <param name="result">Receives a number for each point.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Ratios(ReadOnlySpan<double> scores, Span<double> result)
    {
        var rented = System.Buffers.ArrayPool<double>.Shared.Rent(result.Length);
        var part = rented.AsSpan(0, result.Length);
        result.Clear();
        foreach (var component in Components)
        {
            component.LogRatios(scores, part);
            Exponentiate(part);
            Numerics.Algebra.Dense.Add(result, 1, part);
        }

        System.Buffers.ArrayPool<double>.Shared.Return(rented);
    }
}
