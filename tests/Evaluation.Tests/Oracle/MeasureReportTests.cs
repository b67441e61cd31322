namespace CompositeOpt.Evaluation.Tests.Oracle;

public sealed class MeasureReportTests
{
    // At x = 2, p is 2 or 10, equally likely: its mean is 6, its variance 16 and its standard deviation 4.
    private static readonly Dictionary<string, double> Values = new()
    {
        ["mean(p)"] = 6,
        ["variance(p)"] = 16,
        ["std(p)"] = 4,
        ["cvar(p, 0.5)"] = 10,
    };

    [Theory]
    [InlineData("variance(p)", "mean(p)")]
    [InlineData("mean(p)", "variance(p)")]
    [InlineData("std(p)")]
    [InlineData("std(p)", "mean(p)")]
    [InlineData("std(p)", "variance(p)", "mean(p)")]
    [InlineData("mean(p)", "variance(p)", "std(p)", "cvar(p, 0.5)")]
    public async Task Measures_that_share_parts_each_have_their_own_name_value_and_weight(params string[] measures)
    {
        var objective = string.Join(" + ", measures.Select((measure, k) => $"{k + 2}*{measure}"));
        var result = await SolveAsync($"minimize: {objective}");

        Assert.Equal(measures.Order(), result.Measures.Select(entry => entry.Text).Order());
        foreach (var entry in result.Measures)
        {
            Assert.Equal(Values[entry.Text], entry.Value, 1e-5);
            Assert.Equal(Array.IndexOf(measures, entry.Text) + 2, entry.Multiplier!.Value, 1e-12);
        }
    }

    [Fact]
    public async Task The_measure_behind_a_constraint_is_not_listed_as_the_constraint()
    {
        var result = await SolveAsync("minimize: x\nsubject_to: ['bpf(p - 11) <= 0.5', p <= 13]");
        var values = result.Measures.ToDictionary(entry => entry.Text, entry => entry.Value);
        Assert.Equal(2, values.Count);
        Assert.Equal(-1, values["cvar for bpf(p - 11) <= 0.5"], 1e-5);
        Assert.Equal(-3, values["worst for p <= 13"], 1e-5);
    }

    private static Task<SolveResult> SolveAsync(string rest) =>
        Tables.SolveAsync([1, 5], null, $"variables: {{x: {{lower: 2, upper: 3}}}}\ndefine: {{p: d*x}}\n{rest}");
}
