using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The absolute value.</summary>
internal sealed class Abs() : Function.Vectorised<Abs.Lanes>("abs", Signature.Unary)
{
    public override bool HasKinks => true;

    public override bool IsEvenAndConvex => true;

    public override double Evaluate(double a, double b) => Math.Abs(a);

    public override Node[] Partials(Node node) =>
        [-1 + (2 * node.Graph.Apply(Elementary.AtLeast, node[0], node.Graph.Constant(0)))];

    public override Interval Range(Interval[] arguments) => arguments[0].Magnitude;

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Convex;

    public override int Monotonicity(int argument, Interval[] arguments) => arguments[0].Sign;

    public override Node Smoothed(Node[] arguments, Node width) =>
        Elementary.Max.Smoothed([arguments[0], -arguments[0]], width);

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.Abs(a);
    }
}
