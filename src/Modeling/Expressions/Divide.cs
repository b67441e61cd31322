using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>a / b.</summary>
internal sealed class Divide() : Function.Vectorised<Divide.Lanes>("/", null)
{
    public override bool CanBeUndefined => true;

    public override double Evaluate(double a, double b) => a / b;

    public override Node? Simplify(Graph graph, Node[] arguments) => arguments[1].Is(1) ? arguments[0] : null;

    public override Node[] Partials(Node node) => [1 / node[1], -(node / node[1])];

    public override Interval Range(Interval[] arguments) => arguments[0] * arguments[1].Reciprocal;

    public override Curvature CurvatureOn(Node node, Interval[] arguments)
    {
        if (!node[1].DependsOn(Dependence.Decision))
            return Curvature.Affine;
        var sign = node[0].DependsOn(Dependence.Decision) ? 0 : arguments[0].Sign * arguments[1].Sign;
        return sign > 0 ? Curvature.Convex : sign < 0 ? Curvature.Concave : Curvature.Unknown;
    }

    public override int Monotonicity(int argument, Interval[] arguments) =>
        argument == 0 ? arguments[1].Sign : -arguments[0].Sign * Math.Abs(arguments[1].Sign);

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a / b;
    }
}
