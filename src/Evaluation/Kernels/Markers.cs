using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// Operations that the split and the derivatives put into graphs of their own. None reaches a running kernel.
/// </summary>
internal static class Markers
{
    /// <summary>Marks its argument as a component of F. What lies above it is part of h.</summary>
    public static readonly Function Component = new Marker("component", derivativeFrom: 0);

    /// <summary>Has the value of its first argument, and the derivatives of its second.</summary>
    public static readonly Function StandIn = new Marker("stand-in", derivativeFrom: 1);

    public static bool IsComponent(Node node) => node.Operation == Component;

    public static bool IsIdentity(Operation operation) => operation is Marker || operation == Operations.Frozen;

    private sealed class Marker(string name, int derivativeFrom) : Function(name, null)
    {
        public override double Evaluate(double a, double b) => a;

        public override Node[] Partials(Node node) =>
            [.. node.Arguments.Select((_, i) => node.Graph.Constant(i == derivativeFrom ? 1 : 0))];
    }
}

/// <summary>
/// A function that is monotone but not convex in a risk measure, as in log(cvar(e, 0.9)). The local model replaces it
/// by its tangent at the centre, which keeps the measure exact and the model convex.
/// </summary>
internal sealed class TangentOf(Function function) : Operation(function.Name, null)
{
    public Function Function { get; } = function;
}
