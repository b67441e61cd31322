using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>
/// The product in the chain rule, in which zero times anything is zero. A piece that is not active then does no harm
/// where its derivative is infinite.
/// </summary>
internal sealed class Chain() : Function.Vectorised<Chain.Lanes>("chain", null)
{
    public override Function WithoutNaN => Arithmetic.Multiply;

    public override double Evaluate(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

    public override Node? Simplify(Graph graph, Node[] arguments) =>
        arguments[0].IsConstant || arguments[1].IsConstant ? arguments[0] * arguments[1] : null;

    public override Node[] Partials(Node node) => [node[1], node[0]];

    public override Interval Range(Interval[] arguments) => arguments[0] * arguments[1];

    internal readonly struct Lanes : ILanes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) =>
            Vector.AndNot(a * b, Vector.AsVectorDouble(Vector.Equals(a, default) | Vector.Equals(b, default)));
    }
}
