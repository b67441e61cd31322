using CompositeOpt.Modeling.Language;

namespace CompositeOpt;

/// <summary>The functions and measures of model files, for <c>using static</c>.</summary>
public static class Functions
{
    /// <summary>The exponential.</summary>
    public static Expr Exp(Expr e) => Expr.Apply(Operations.Exp, e);

    /// <summary>The natural logarithm.</summary>
    public static Expr Log(Expr e) => Expr.Apply(Operations.Log, e);

    /// <summary>The square root.</summary>
    public static Expr Sqrt(Expr e) => Expr.Apply(Operations.Sqrt, e);

    /// <summary>The sine.</summary>
    public static Expr Sin(Expr e) => Expr.Apply(Operations.Sin, e);

    /// <summary>The cosine.</summary>
    public static Expr Cos(Expr e) => Expr.Apply(Operations.Cos, e);

    /// <summary>The tangent.</summary>
    public static Expr Tan(Expr e) => Expr.Apply(Operations.Tan, e);

    /// <summary>The inverse tangent.</summary>
    public static Expr Atan(Expr e) => Expr.Apply(Operations.Atan, e);

    /// <summary>The hyperbolic tangent.</summary>
    public static Expr Tanh(Expr e) => Expr.Apply(Operations.Tanh, e);

    /// <summary>The hyperbolic sine.</summary>
    public static Expr Sinh(Expr e) => Expr.Apply(Operations.Sinh, e);

    /// <summary>The hyperbolic cosine.</summary>
    public static Expr Cosh(Expr e) => Expr.Apply(Operations.Cosh, e);

    /// <summary>The error function.</summary>
    public static Expr Erf(Expr e) => Expr.Apply(Operations.Erf, e);

    /// <summary>The absolute value.</summary>
    public static Expr Abs(Expr e) => Expr.Apply(Operations.Abs, e);

    /// <summary>The larger of an expression and 0.</summary>
    public static Expr Pos(Expr e) => Expr.Apply(Operations.Pos, e);

    /// <summary>A power.</summary>
    public static Expr Pow(Expr e, Expr exponent) => Expr.Apply(Operations.Power, e, exponent);

    /// <summary>Huber's loss: e²/2 up to a size, and linear beyond it.</summary>
    public static Expr Huber(Expr e, double size) => Expr.Apply(Operations.Huber, e, size);

    /// <summary>The sum; 0 if there is no term.</summary>
    public static Expr Sum(params IEnumerable<Expr> terms) =>
        terms.ToArray() is [_, ..] all ? Expr.Apply(Operations.Sum, all) : 0;

    /// <summary>The product; 1 if there is no factor.</summary>
    public static Expr Prod(params IEnumerable<Expr> factors) => Expr.Apply(Operations.Prod, [1, .. factors]);

    /// <summary>The largest entry.</summary>
    public static Expr Max(params IEnumerable<Expr> entries) => Expr.Apply(Operations.Max, [.. entries]);

    /// <summary>The smallest entry.</summary>
    public static Expr Min(params IEnumerable<Expr> entries) => Expr.Apply(Operations.Min, [.. entries]);

    /// <summary>The Euclidean norm.</summary>
    public static Expr Norm2(params IEnumerable<Expr> entries) => Expr.Apply(Operations.Norm2, [.. entries]);

    /// <summary>The sum of the products of the entries of two vectors.</summary>
    public static Expr Dot(IReadOnlyList<Expr> a, IReadOnlyList<Expr> b) => a.Count == b.Count
        ? Sum(a.Zip(b, (p, q) => p * q))
        : throw new InputException($"the vectors of Dot differ in size: {a.Count} and {b.Count}");

    /// <summary>The sum of the products of numbers and expressions.</summary>
    public static Expr Dot(IReadOnlyList<double> a, IReadOnlyList<Expr> b) =>
        Dot([.. a.Select(number => (Expr)number)], b);

    /// <summary>The sum of the products of the entries that have equal labels.</summary>
    public static Expr Dot(Indexed a, Indexed b) => Sum(a * b);

    /// <summary>The expectation over the scenarios.</summary>
    public static Expr Mean(Expr e) => Expr.Apply(Operations.Mean, e);

    /// <summary>The sum over the scenarios, without their probabilities.</summary>
    public static Expr Total(Expr e) => Expr.Apply(Operations.Total, e);

    /// <summary>The largest value in any scenario.</summary>
    public static Expr Worst(Expr e) => Expr.Apply(Operations.Worst, e);

    /// <summary>The variance over the scenarios.</summary>
    public static Expr Variance(Expr e) => Expr.Apply(Operations.Variance, e);

    /// <summary>The standard deviation over the scenarios.</summary>
    public static Expr Std(Expr e) => Expr.Apply(Operations.Std, e);

    /// <summary>The superquantile: the mean of the worst 1 − alpha of the probability.</summary>
    public static Expr Cvar(Expr e, double alpha) => Expr.Apply(Operations.Cvar, e, alpha);

    /// <summary>The entropic risk log(mean(exp(theta·e)))/theta, computed without overflow.</summary>
    public static Expr Entropic(Expr e, double theta) => Expr.Apply(Operations.Entropic, e, theta);

    /// <summary>The mean, plus c times the mean excess over it, for c from 0 to 1.</summary>
    public static Expr MeanSemideviation(Expr e, double c) => Expr.Apply(Operations.MeanSemideviation, e, c);

    /// <summary>The largest expectation within a total-variation distance of the scenarios' probabilities.</summary>
    public static Expr DroTv(Expr e, double radius) => Expr.Apply(Operations.DroTv, e, radius);

    /// <summary>The largest expectation within a Kullback–Leibler divergence of the scenarios' probabilities.</summary>
    public static Expr DroKl(Expr e, double radius) => Expr.Apply(Operations.DroKl, e, radius);

    /// <summary>The largest expectation within a χ² divergence of the scenarios' probabilities.</summary>
    public static Expr DroChi2(Expr e, double radius) => Expr.Apply(Operations.DroChi2, e, radius);

    /// <summary>The largest expectation within a 1-Wasserstein distance, measured in the given data.</summary>
    public static Expr DroWasserstein(Expr e, double radius, params IEnumerable<Expr> data) =>
        Expr.Apply(Operations.DroWasserstein, [e, radius, .. data]);

    /// <summary>The difference of two expressions, with your word that both are convex.</summary>
    public static Expr Dc(Expr first, Expr second) => Expr.Apply(Operations.Dc, first, second);

    /// <summary>The sparsity penalty log(1 + e/epsilon), of a convex expression that is not negative.</summary>
    public static Expr LogPenalty(Expr e, double epsilon) => Expr.Apply(Operations.LogPenalty, e, epsilon);

    /// <summary>The minimax concave penalty, of a convex expression that is not negative.</summary>
    public static Expr Mcp(Expr e, double lambda, double gamma) => Expr.Apply(Operations.Mcp, e, lambda, gamma);

    /// <summary>The smoothly clipped absolute deviation, of a convex expression that is not negative.</summary>
    public static Expr Scad(Expr e, double lambda, double a) => Expr.Apply(Operations.Scad, e, lambda, a);

    /// <summary>The squared distance to a set, for the objective.</summary>
    public static Expr Dist2(VariableSet set) => Expr.Apply(Operations.Dist2, set.Set);

    /// <summary>The buffered probability that a limit state is positive, as in <c>Bpf(g) &lt;= 0.001</c>.</summary>
    public static BufferedProbability Bpf(Expr limitState) => new(limitState);

    /// <summary>
    /// The probability that a limit state is positive, as in <c>Probability(load - strength) &lt;= 1e-6</c>.
    /// </summary>
    public static FailureProbability Probability(Expr limitState) => new(limitState);
}
