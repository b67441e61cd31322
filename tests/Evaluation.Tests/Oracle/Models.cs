namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>Small models that between them use each way of combining measures.</summary>
internal static class Models
{
    private const string Assets = """
        variables:
          x: {size: 3, lower: 0, upper: 1}
        scenarios:
          count: 3000
          seed: 4
          random:
            a: normal(0.08, 0.3)
            b: gumbel(0, 0.1)
            c: uniform(-0.1, 0.14)
        define:
          loss: -(a*x[1] + b*x[2] + c*x[3])

        """;

    public static TheoryData<string> Names => [.. All.Keys];

    public static Dictionary<string, string> All { get; } = new()
    {
        ["cut sets"] = CutSets(6000),
        ["tail limit"] = Assets + "maximize: mean(-loss)\nsubject_to: ['sum(x) == 1', 'cvar(loss, 0.95) <= 0.2']",
        ["divergences"] = Assets
            + "minimize: dro_kl(loss, 0.2) + dro_chi2(loss, 0.5) + dro_tv(loss, 0.1)\nsubject_to: [sum(x) == 1]",
        ["nested mean"] = Assets
            + "minimize: cvar(exp(loss) - mean(exp(loss)), 0.9) + std(loss) + mean(loss)\nsubject_to: [sum(x) == 1]",
        ["function of measures"] = Assets
            + "minimize: max(cvar(exp(loss), 0.9), worst(loss) + 0.5) + pos(mean(abs(loss)) - 0.03)^2\n"
            + "subject_to: [sum(x) >= 1]",
        ["entropy and semideviation"] = Assets
            + "minimize: entropic(exp(loss), 3) + mean_semideviation(loss, 0.5)\nsubject_to: [sum(x) == 1]",
        ["ratio"] = Assets + "maximize: mean(-loss)/cvar(loss, 0.9)\nsubject_to: [sum(x) == 1]",
        ["minimax"] = """
            variables:
              x: {size: 3, lower: -3, upper: 3, start: [2, 2, -1]}
            minimize: max(x[1]^2 + x[2]^4, (2 - x[1])^2 + (2 - x[2])^2, 2*exp(x[2] - x[1])) + abs(x[3] - sin(x[1]))
            subject_to: ['x[1]*x[2] + x[3]^2 == 1.5', 'norm2(x) <= 1.7']
            """,
    };

    public static string CutSets(long scenarios, double target = 0.01) => FormattableString.Invariant($$"""
        variables:
          x: {size: 3, lower: 0.5, upper: 4}
        scenarios:
          count: {{scenarios}}
          seed: 3
          random:
            load: gumbel(1, 0.2)
            r: {size: 3, distribution: "lognormal(0, 0.15)"}
        define:
          g[k in 1..3]: load - r[k]*x[k]^2/(1 + 0.2*k)
        minimize: x[1] + 1.5*x[2] + 2*x[3]
        subject_to:
          - bpf(max(g[1], min(g[2], g[3] + 0.5), g[3] - 0.2)) <= {{target}}
        """);
}
