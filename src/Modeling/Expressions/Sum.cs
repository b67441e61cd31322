using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>The sum of any number of terms.</summary>
internal sealed class Sum() : Function.Vectorised<Sum.Lanes>("sum", Signature.List)
{
    public override double Evaluate(double a, double b) => a + b;

    public override Node? Simplify(Graph graph, Node[] arguments) => arguments switch
    {
        [] => graph.Constant(0),
        [var only] => only,
        _ => Array.Exists(arguments, a => a.Is(0)) ? graph.Sum(arguments.Where(a => !a.Is(0))) : null,
    };

    public override Node[] Partials(Node node) => Array.ConvertAll(node.Arguments, _ => node.Graph.Constant(1));

    public override Interval Range(Interval[] arguments) => arguments.Aggregate((a, b) => a + b);

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Affine;

    public override int Monotonicity(int argument, Interval[] arguments) => 1;

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a + b;
    }
}
