using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The natural logarithm.</summary>
internal sealed class Log() : Function.Vectorised<Log.Lanes>("log", Signature.Unary)
{
    public override bool CanBeUndefined => true;

    public override double Evaluate(double a, double b) => Math.Log(a);

    public override Node[] Partials(Node node) => [1 / node[0]];

    public override Interval Range(Interval[] arguments) => arguments[0].AtLeast(0).Map(Math.Log);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Concave;

    public override int Monotonicity(int argument, Interval[] arguments) => 1;

    /// <summary>The sampler's logarithm, extended to subnormal numbers and the ends of the domain.</summary>
    internal readonly struct Lanes : ILanes
    {
        // An argument below the first may be subnormal. Times the second it is normal, as Logarithm.Of requires.
        private const double Tiny = 1e-300, TwoTo60 = 1L << 60;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b)
        {
            var isTiny = Vector.LessThan(a, new(Tiny));
            var logarithm = Logarithm.Of(Vector.ConditionalSelect(isTiny, a * TwoTo60, a))
                - (Vector.AsVectorDouble(isTiny) & new Vector<double>(60 * MathNet.Numerics.Constants.Ln2));

            // −∞ at 0, NaN below it, and +∞ and NaN as they are.
            var isPositive = Vector.GreaterThan(a, Vector<double>.Zero);
            var isInside = isPositive & Vector.LessThan(a, new(double.PositiveInfinity));
            var isZero = Vector.Equals(a, Vector<double>.Zero);
            var unlessZero = Vector.ConditionalSelect(isTiny, new(double.NaN), a);
            var outside = Vector.ConditionalSelect(isZero, new(double.NegativeInfinity), unlessZero);
            return Vector.ConditionalSelect(isInside, logarithm, outside);
        }
    }
}
