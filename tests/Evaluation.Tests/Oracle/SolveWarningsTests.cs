namespace CompositeOpt.Evaluation.Tests.Oracle;

public sealed class SolveWarningsTests
{
    private const string Variables = "variables: {x: {lower: -1000, upper: 1000}}\n";
    private const string Reliable = "minimize: x\nsubject_to: ['bpf(d - x) <= 0.01']";

    [Theory]
    [InlineData(Reliable, "bpf(d - x) <= 0.01", 10_000)]
    [InlineData("minimize: cvar(abs(d - x), 0.9)", "cvar(abs(d - x), 0.9)", 1000)]
    [InlineData("minimize: dro_tv(abs(d - x), 0.8)", "dro_tv(abs(d - x), 0.8)", 500)]
    [InlineData("minimize: dro_chi2(abs(d - x), 3)", "dro_chi2(abs(d - x), 3)", 400)]
    [InlineData("minimize: dro_kl(abs(d - x), 2)", "dro_kl(abs(d - x), 2)", 739)]
    public async Task A_sample_is_warned_of_until_its_tail_holds_100_scenarios(string model, string text, int enough)
    {
        var warning = Assert.Single((await SolveSampleAsync(model, enough - 1)).Warnings);
        Assert.Contains($"the tail of '{text}' held only 99.", warning, StringComparison.Ordinal);
        Assert.EndsWith($" {enough} scenarios would put 100 there.", warning, StringComparison.Ordinal);
        Assert.Empty((await SolveSampleAsync(model, enough)).Warnings);
    }

    [Fact]
    public async Task A_table_is_warned_of_until_its_tail_holds_10_rows()
    {
        var warning = Assert.Single((await Tables.SolveAsync(Rising(200), null, Variables + Reliable)).Warnings);
        Assert.Contains("held only 2 scenarios", warning, StringComparison.Ordinal);
        Assert.EndsWith(" 1000 scenarios would put 10 there.", warning, StringComparison.Ordinal);
        Assert.Empty((await Tables.SolveAsync(Rising(1000), null, Variables + Reliable)).Warnings);
    }

    [Fact]
    public async Task With_weights_the_scenarios_that_lie_in_the_tail_are_counted()
    {
        // Of 200 rows, the 100 at one end share 1% of the probability.
        double[] lightOnTop = [.. Enumerable.Range(0, 200).Select(row => row < 100 ? 99.0 : 1)];
        Assert.Empty((await Tables.SolveAsync(Rising(200), lightOnTop, Variables + Reliable)).Warnings);

        double[] heavyOnTop = [.. Enumerable.Reverse(lightOnTop)];
        var warning = Assert.Single((await Tables.SolveAsync(Rising(200), heavyOnTop, Variables + Reliable)).Warnings);
        Assert.Contains("the tail of 'bpf(d - x) <= 0.01' held only 1.01 scenarios", warning, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("worst(abs(d - x))")]
    [InlineData("cvar(abs(d - x), 0.2) + dro_kl(abs(d - x), 0.1) + dro_tv(abs(d - x), 1)")]
    [InlineData("mean((d - x)^2) + total(2)")]
    public async Task A_measure_that_estimates_no_tail_brings_no_warning(string objective) =>
        Assert.Empty((await SolveSampleAsync($"minimize: {objective}", 20)).Warnings);

    [Theory]
    [InlineData("dro_wasserstein(mean(d*x), 0.1, d)", "its radius has no effect")]
    [InlineData("dro_kl(worst(d*x), 0.1)", "its radius has no effect")]
    [InlineData("cvar(mean(d*x), 0.999)", "its level has no effect")]
    [InlineData("mean(x)", "it has no effect")]
    [InlineData("std(mean(d*x))", "it is always 0")]
    public async Task A_measure_of_a_sure_value_is_named_as_it_was_written(string measure, string effect)
    {
        var warning = Assert.Single((await SolveSampleAsync($"minimize: mean((d - x)^2) + {measure}", 20)).Warnings);
        var expected = $":2:29: '{measure}' has an argument that does not vary by scenario, so {effect}.";
        Assert.Contains(expected, warning, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_sure_limit_state_is_warned_of_once()
    {
        var result = await SolveSampleAsync("minimize: x\nsubject_to: ['bpf(mean(d) - x) <= 0.01']", 20);
        Assert.Contains("its target has no effect", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    private static double[] Rising(int rows) => [.. Enumerable.Range(0, rows).Select(row => (double)row / rows)];

    private static Task<SolveResult> SolveSampleAsync(string model, int count) =>
        Bench.SolveAsync($"{Variables}{model}\nscenarios: {{count: {count}, random: {{d: 'normal(0, 1)'}}}}");
}
