using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The smallest of its arguments.</summary>
internal sealed class Min() : Function.Vectorised<Min.Lanes>("min", Signature.List)
{
    public override bool HasKinks => true;

    public override Function WithoutNaN { get; } = new Extremum.Native<NativeLanes>();

    public override double Evaluate(double a, double b) => Math.Min(a, b);

    public override double Evaluate(ReadOnlySpan<double> arguments) =>
        arguments is [var only] ? only : base.Evaluate(arguments);

    public override Node? Simplify(Graph graph, Node[] arguments) => Extremum.WithoutRepeats(this, arguments);

    public override Node[] Partials(Node node) =>
        Extremum.FirstActive(node, argument => node.Graph.Apply(Elementary.AtLeast, node, argument));

    public override Interval Range(Interval[] arguments) =>
        new(arguments.Min(a => a.Lower), arguments.Min(a => a.Upper));

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Concave;

    public override int Monotonicity(int argument, Interval[] arguments) => 1;

    public override Node Smoothed(Node[] arguments, Node width) => Extremum.LogSumExp(this, arguments, -width);

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.Min(a, b);
    }

    private readonly struct NativeLanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.MinNative(a, b);
    }
}
