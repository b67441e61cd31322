using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>
/// Huber's loss: e²/2 for |e| ≤ d, and d(|e| − d/2) beyond. Its derivative is Lipschitz, so it counts as smooth.
/// </summary>
internal sealed class Huber() : Function.Vectorised<Huber.Lanes>("huber", new Signature(1, ["d"]))
{
    public override bool IsEvenAndConvex => true;

    public override double Evaluate(double a, double b) => Math.Abs(a) <= b ? a * a / 2 : b * (Math.Abs(a) - (b / 2));

    public override string? Objection(Node[] arguments) =>
        arguments[1].Value > 0 ? null : "the threshold d must be positive";

    public override Node[] Partials(Node node)
    {
        var graph = node.Graph;
        var raised = graph.Apply(Elementary.Max, node[0], -node[1]);
        return [graph.Apply(Elementary.Min, raised, node[1]), graph.Constant(0)];
    }

    public override Interval Range(Interval[] arguments) =>
        arguments[0].Magnitude.Map(a => Evaluate(a, arguments[1].Lower));

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Convex;

    public override int Monotonicity(int argument, Interval[] arguments) => arguments[0].Sign;

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) =>
            Vector.Min(Vector.Abs(a), b) * (Vector.Abs(a) - (Vector.Min(Vector.Abs(a), b) * 0.5));
    }
}
