namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>a to the power b. Small whole powers become products.</summary>
internal sealed class Power() : Function("^", null)
{
    public override bool CanBeUndefined => true;

    public override double Evaluate(double a, double b) => Math.Pow(a, b);

    public override Node? Simplify(Graph graph, Node[] arguments)
    {
        var (a, b) = (arguments[0], arguments[1]);
        if (!b.IsConstant)
            return a.IsConstant && a.Value > 0 ? graph.Apply(Elementary.Exp, Math.Log(a.Value) * b) : null;
        return b.Value switch
        {
            0 => graph.Constant(1),
            0.5 => graph.Apply(Elementary.Sqrt, a),
            1 => a,
            2 => a * a,
            3 => graph.Apply(Elementary.Cube, a),
            4 or 6 or 8 => graph.Apply(Arithmetic.Square, graph.Apply(this, a, graph.Constant(b.Value / 2))),
            -1 or -2 => graph.Apply(this, 1 / a, -b),
            _ => null,
        };
    }

    public override Node[] Partials(Node node)
    {
        var graph = node.Graph;
        var (a, b) = (node[0], node[1]);
        return [b * graph.Apply(this, a, -1 + b), graph.Apply(Elementary.Chain, node, graph.Apply(Elementary.Log, a))];
    }

    public override Interval Range(Interval[] arguments)
    {
        if (FixedExponent(arguments) is not { } p)
            return arguments[0].Sign > 0 ? Interval.Nonnegative : Interval.All;
        if (double.IsOddInteger(p) && arguments[0].Sign <= 0)
            return p > 0 ? arguments[0].Map(a => Math.Pow(a, p)) : Interval.All;
        return arguments[0].Magnitude.Map(a => Math.Pow(a, p));
    }

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => FixedExponent(arguments) switch
    {
        > 0 and < 1 => Curvature.Concave,
        { } p when HasNonnegativeBase(p, arguments) || (p > 0 && double.IsEvenInteger(p)) => Curvature.Convex,
        _ => Curvature.Unknown,
    };

    public override int Monotonicity(int argument, Interval[] arguments) => FixedExponent(arguments) switch
    {
        { } p when HasNonnegativeBase(p, arguments) => Math.Sign(p),
        > 0 and var p => double.IsOddInteger(p) ? 1 : arguments[0].Sign,
        _ => 0,
    };

    private static double? FixedExponent(Interval[] arguments) =>
        arguments[1].Lower == arguments[1].Upper ? arguments[1].Lower : null;

    // A fractional power is defined only for a nonnegative base, so it may be taken to have one.
    private static bool HasNonnegativeBase(double p, Interval[] arguments) =>
        arguments[0].Sign > 0 || !double.IsInteger(p);
}
