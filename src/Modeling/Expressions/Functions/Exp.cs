using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The exponential function.</summary>
internal sealed class Exp() : Function.Vectorised<Exp.Lanes>("exp", Signature.Unary)
{
    public override bool CanBeUndefined => true;

    public override double Evaluate(double a, double b) => Math.Exp(a);

    public override Node[] Partials(Node node) => [node];

    public override Interval Range(Interval[] arguments) => arguments[0].Map(Math.Exp);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Convex;

    public override int Monotonicity(int argument, Interval[] arguments) => 1;

    /// <summary>
    /// With x = k·ln 2 + r and |r| ≤ ½ ln 2, eˣ = 2ᵏeʳ, and the series of eʳ reaches rounding at r¹³. The library's
    /// version is slow until the runtime has optimised it, which is after most solves have ended.
    /// </summary>
    internal readonly struct Lanes : ILanes
    {
        // Cody and Waite's reduction: k times the first part of ln 2 is exact.
        private const double Ln2High = 6.93147180369123816490e-01, Ln2Low = 1.90821492927058770002e-10;

        // Below the first the result has underflowed to 0, and above the second it has overflowed.
        private const double LeastArgument = -746, GreatestArgument = 710;

        // Adding this rounds to a whole number, and leaves that number plus the exponent's bias in the lowest bits.
        private const double Rounder = (3L << 51) + 1023;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b)
        {
            var x = Vector.Min(Vector.Max(a, new(LeastArgument)), new(GreatestArgument));
            var k = Vector.Round(x * (1 / (Ln2High + Ln2Low)));
            var r = x - (k * Ln2High) - (k * Ln2Low);
            var rr = r * r;
            var even = Quintic(rr, 1.0 / 2, 1.0 / 24, 1.0 / 720, 1.0 / 40320, 1.0 / 3628800, 1.0 / 479001600);
            var odd = Quintic(rr, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880, 1.0 / 39916800, 1.0 / 6227020800);
            var series = Vector<double>.One + (r + (rr * (even + (r * odd))));

            // 2ᵏ alone may overflow or underflow where the result does not.
            var half = Vector.Round(k * 0.5);
            return series * PowerOfTwo(half) * PowerOfTwo(k - half);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<double> PowerOfTwo(Vector<double> exponent) =>
            Vector.AsVectorDouble(Vector.AsVectorUInt64(exponent + new Vector<double>(Rounder)) << 52);

        /// <summary>c0 + c1·x + … + c5·x⁵.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<double> Quintic(
            Vector<double> x, double c0, double c1, double c2, double c3, double c4, double c5)
        {
            var sum = Vector.MultiplyAddEstimate(x, new(c5), new(c4));
            sum = Vector.MultiplyAddEstimate(x, sum, new(c3));
            sum = Vector.MultiplyAddEstimate(x, sum, new(c2));
            sum = Vector.MultiplyAddEstimate(x, sum, new(c1));
            return Vector.MultiplyAddEstimate(x, sum, new(c0));
        }
    }
}
