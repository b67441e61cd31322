using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>a − b.</summary>
internal sealed class Subtract() : Function.Vectorised<Subtract.Lanes>("-", null)
{
    public override double Evaluate(double a, double b) => a - b;

    public override Node? Simplify(Graph graph, Node[] arguments) =>
        arguments[1].Is(0) ? arguments[0] : arguments[0].Is(0) ? -arguments[1] : null;

    public override Node[] Partials(Node node) => [node.Graph.Constant(1), node.Graph.Constant(-1)];

    public override Interval Range(Interval[] arguments) => arguments[0] - arguments[1];

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Affine;

    public override int Monotonicity(int argument, Interval[] arguments) => argument == 0 ? 1 : -1;

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a - b;
    }
}
