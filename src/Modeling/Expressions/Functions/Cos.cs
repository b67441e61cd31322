using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The cosine.</summary>
internal sealed class Cos() : Function.Vectorised<Cos.Lanes>("cos", Signature.Unary)
{
    public override double Evaluate(double a, double b) => Math.Cos(a);

    public override Node[] Partials(Node node) => [-node.Graph.Apply(Elementary.Sin, node[0])];

    public override Interval Range(Interval[] arguments) => new(-1, 1);

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => Vector.Cos(a);
    }
}
