using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>a².</summary>
internal sealed class Square() : Function.Vectorised<Square.Lanes>("square", null)
{
    public override bool IsEvenAndConvex => true;

    public override double Evaluate(double a, double b) => a * a;

    public override Node[] Partials(Node node) => [2 * node[0]];

    public override Interval Range(Interval[] arguments) => arguments[0].Magnitude.Map(a => a * a);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Convex;

    public override int Monotonicity(int argument, Interval[] arguments) => arguments[0].Sign;

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a * a;
    }
}
