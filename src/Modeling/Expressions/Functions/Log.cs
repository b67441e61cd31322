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

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.Log(a);
    }
}
