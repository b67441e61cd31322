using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>a × b, with a constant factor first.</summary>
internal sealed class Multiply() : Function.Vectorised<Multiply.Lanes>("*", null)
{
    public override double Evaluate(double a, double b) => a * b;

    public override Node? Simplify(Graph graph, Node[] arguments)
    {
        var (a, b) = (arguments[0], arguments[1]);
        if (b.IsConstant)
            return b * a;
        if (a == b)
            return graph.Apply(Arithmetic.Square, a);
        if (a.Is(-1) && b.Operation == this && b[0].IsConstant)
            return -b[0].Value * b[1];
        return a.Is(1) ? b : a.Is(0) ? a : null;
    }

    public override Node[] Partials(Node node) => [node[1], node[0]];

    public override Interval Range(Interval[] arguments) => arguments[0] * arguments[1];

    public override Curvature CurvatureOn(Node node, Interval[] arguments) =>
        (node[0].Dependence & node[1].Dependence & Dependence.Decision) != 0 ? Curvature.Unknown : Curvature.Affine;

    public override int Monotonicity(int argument, Interval[] arguments) => arguments[1 - argument].Sign;

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a * b;
    }
}
