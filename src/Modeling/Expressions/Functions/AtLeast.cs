using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>1 where a ≥ b, and else 0. The derivatives of kinks are made of it.</summary>
internal sealed class AtLeast() : Function.Vectorised<AtLeast.Lanes>(">=", null)
{
    public override double Evaluate(double a, double b) => a >= b ? 1 : 0;

    public override Node[] Partials(Node node) => [node.Graph.Constant(0), node.Graph.Constant(0)];

    public override Interval Range(Interval[] arguments) => new(0, 1);

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) =>
            Vector.AsVectorDouble(Vector.GreaterThanOrEqual(a, b)) & Vector<double>.One;
    }
}
