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

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.Exp(a);
    }
}
