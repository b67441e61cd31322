namespace CompositeOpt.Client.Tests.RareEvents;

/// <summary>Small models in standard normal inputs z, and what is known of them.</summary>
internal static class Cases
{
    /// <summary>A model that minimises the sum of some capacities c, with a limit or several.</summary>
    public static string Text(
        string limits, int inputs = 1, int capacities = 1, int count = 20_000,
        string scenarios = "", string more = "") =>
        $$"""
        variables:
          c: {{{(capacities > 1 ? $"size: {capacities}, " : "")}}lower: 0, upper: 200}
        scenarios:
          count: {{count}}
          {{scenarios}}
          random:
            z: {{{(inputs > 1 ? $"size: {inputs}, " : "")}}distribution: "normal(0, 1)"}
            {{more}}
        minimize: sum(c)
        subject_to: ["{{limits.Replace("; ", "\", \"", StringComparison.Ordinal)}}"]
        """;

    public static async Task<SolveResult> SolveAsync(Problem problem, int threads = 1)
    {
        await using var optimizer = new Optimizer(new() { Threads = threads });
        return await optimizer.SolveAsync(problem);
    }

    public static Task<SolveResult> SolveAsync(string text) => SolveAsync(Problem.Parse(text));

    public static async Task<Appraisal> EvaluateAsync(string text, params double[] capacities)
    {
        await using var optimizer = new Optimizer(new() { Threads = 1 });
        return await optimizer.EvaluateAsync(Problem.Parse(text), [new("c", capacities.Length > 1, capacities)]);
    }

    /// <summary>P(Z &gt; z).</summary>
    public static double Above(double z) => MathNet.Numerics.Distributions.Normal.CDF(0, 1, -z);

    /// <summary>P(|ab| &gt; c) for two standard normal inputs.</summary>
    public static double ProductAbove(double c)
    {
        double Given(double a) => 4 * MathNet.Numerics.Distributions.Normal.PDF(0, 1, a) * Above(c / a);
        return MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(Given, 0.01, 12, 2400);
    }

    public static string Bits(SolveResult result) => (result with { Seconds = new(0, 0, 0) }).ToJson();

    public static void AssertNear(double expected, double actual, double share) =>
        Assert.InRange(actual / expected, 1 - share, 1 + share);
}
