using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The Euclidean norm of its arguments.</summary>
internal sealed class Norm2() : Function.Vectorised<Norm2.Lanes>("norm2", Signature.List)
{
    public override bool HasKinks => true;

    public override bool IsEvenAndConvex => true;

    public override double Evaluate(double a, double b) => Math.Sqrt((a * a) + (b * b));

    public override Node? Simplify(Graph graph, Node[] arguments) =>
        arguments is [var only] ? graph.Apply(Elementary.Abs, only) : null;

    public override Node[] Partials(Node node) =>
        Array.ConvertAll(node.Arguments, argument => node.Graph.Apply(Elementary.Chain, argument, 1 / node));

    public override Interval Range(Interval[] arguments) =>
        new(Math.Sqrt(arguments.Sum(a => Math.Pow(a.Magnitude.Lower, 2))),
            Math.Sqrt(arguments.Sum(a => Math.Pow(a.Magnitude.Upper, 2))));

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Convex;

    public override int Monotonicity(int argument, Interval[] arguments) => arguments[argument].Sign;

    public override Node Smoothed(Node[] arguments, Node width) =>
        width.Graph.Apply(Elementary.Sqrt, width.Graph.Sum([.. arguments.Select(a => a * a), width * width]));

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.SquareRoot((a * a) + (b * b));
    }
}
