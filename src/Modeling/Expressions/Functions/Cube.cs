using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>a³.</summary>
internal sealed class Cube() : Function.Vectorised<Cube.Lanes>("cube", null)
{
    public override double Evaluate(double a, double b) => a * a * a;

    public override Node[] Partials(Node node) => [3 * (node[0] * node[0])];

    public override Interval Range(Interval[] arguments) => arguments[0].Map(a => a * a * a);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) =>
        arguments[0].Sign switch { 1 => Curvature.Convex, -1 => Curvature.Concave, _ => Curvature.Unknown };

    public override int Monotonicity(int argument, Interval[] arguments) => 1;

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a * a * a;
    }
}
