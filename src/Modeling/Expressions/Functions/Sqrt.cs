using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The square root.</summary>
internal sealed class Sqrt() : Function.Vectorised<Sqrt.Lanes>("sqrt", Signature.Unary)
{
    public override bool CanBeUndefined => true;

    public override double Evaluate(double a, double b) => Math.Sqrt(a);

    public override Node[] Partials(Node node) => [0.5 / node];

    public override Interval Range(Interval[] arguments) => arguments[0].AtLeast(0).Map(Math.Sqrt);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Concave;

    public override int Monotonicity(int argument, Interval[] arguments) => 1;

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.SquareRoot(a);
    }
}
