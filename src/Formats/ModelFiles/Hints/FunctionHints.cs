using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Hints;

/// <summary>What people mean by functions that the language lacks. Their spelling alone would mislead.</summary>
internal static class FunctionHints
{
    public const string Conditional =
        "a formula cannot branch; write a kink with max, min or pos, or filter constants as in "
        + "sum(x[i] for i in 1..n if i != 2)";

    private static readonly Hint[] Hints =
    [
        new("quantile percentile valueatrisk median",
            "probability(e > t) <= 1 - alpha keeps a quantile below t, which may be a variable; "
            + "cvar(e, alpha) is the mean beyond it"),
        new("var",
            "for the variance write variance(e). For the value at risk, minimise t with probability(e > t) <= q"),
        new("p pr prob chance",
            "limit a probability with the constraint probability(a > b) <= q, or with bpf(a - b) <= q, which is safer"),
        new("es expectedshortfall avar tvar superquantile", "write cvar(e, alpha), where e is a loss"),
        new("e expectation expected expect expectedvalue average avg",
            "write mean(e) over the scenarios, or sum(x)/n over the n entries of a vector"),
        new("sd stdev stddev volatility", "write std(e)"),
        new("cov covariance corr correlation", "the covariance of a and b is mean((a - mean(a))*(b - mean(b)))"),
        new("sharpe sharperatio", "write mean(gain)/std(gain)"),
        new("starr", "write mean(gain)/cvar(-gain, 0.95)"),
        new("sortino semivariance downside", "the downside deviation is sqrt(mean(pos(target - gain)^2))"),
        new("semideviation semidev", "mean_semideviation(e, c) is mean(e) + c*mean(pos(e - mean(e)))"),
        new("mad", "the mean absolute deviation is mean(abs(e - mean(e)))"),
        new("evar", "the entropic value at risk at level alpha is dro_kl(e, -log(1 - alpha))"),
        new("logsumexp lse", "write entropic(e, theta) over the scenarios, or log(sum(exp(x))) over a vector"),
        new("if iff iif ifelse ifthenelse where when indicator piecewise", Conditional),
        new("cumsum cumprod cummax cummin lag shift diff drawdown maxdrawdown",
            "scenarios have no order, so nothing runs across the rows of a table; along a vector, "
            + "write a formula such as sum(x[1..t]) or x[t] - x[t-1]"),
        new("round floor ceil ceiling int sign mod",
            "functions with jumps are not supported; give a variable 'type: integer', or list its values with one_of"),
        new("dot inner sumproduct matmul quadform", "write a @ b for an inner or matrix product, as in w @ C @ w"),
        new("norm", "write norm2(x), sum(abs(x)) or max(abs(x))"),
        new("norm1", "write sum(abs(x))"),
        new("norminf", "write max(abs(x))"),
        new("square pow power sumsquares", "write a power with ^, as in x^2 or sum(x^2)"),
        new("ln", "write log(e), which is the natural logarithm"),
        new("log10 log2", "log is the natural logarithm; divide it by that of the base, as in log(e)/log(10)"),
        new("maximum minimum", "write max(...) or min(...); the largest value in any scenario is worst(e)"),
        new("relu plus positive", "write pos(e), which is max(e, 0)"),
        new("len length size count card",
            "sum(1 for d in depots) counts the members of a set, and total(1) the scenarios"),
        new("rand random randn", "give a random input a name under 'random' in 'scenarios', and use that name here"),
    ];

    /// <summary>The end of a message about an unknown function.</summary>
    public static string For(string name, IEnumerable<string> known) =>
        Hint.Among(Hints, name) ?? Spelling.Suggest(name, known);
}
