using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The sine.</summary>
internal sealed class Sin() : Function.Vectorised<Sin.Lanes>("sin", Signature.Unary)
{
    public override double Evaluate(double a, double b) => Math.Sin(a);

    public override Node[] Partials(Node node) => [node.Graph.Apply(Elementary.Cos, node[0])];

    public override Interval Range(Interval[] arguments) => new(-1, 1);

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.Sin(a);
    }
}
