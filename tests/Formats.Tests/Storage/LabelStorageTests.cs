using System.Text.Json;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Tests.Storage;

public sealed class LabelStorageTests : IDisposable
{
    /// <summary>The model of the fixture <c>model-2.bin</c>.</summary>
    private const string Text = """
        sets: {s: [a, b], pairs: {over: [s, s], values: [[b, a], [a, b], [b, b]]}}
        variables: {x: {over: pairs, start: 9}, f: {size: [2, 3]}}
        scenarios: {count: 3, random: {d: "normal(0, 1)"}}
        recourse: {later: {variables: {y: {over: s}}, minimize: sum(y), subject_to: [y >= d]}}
        minimize: sum(x) + sum(f) + mean(later)
        """;

    private static readonly Model Labelled = ModelText.Read(Text);

    private readonly string file = Path.GetTempFileName();

    public void Dispose() => File.Delete(file);

    [Fact]
    public void A_stored_model_keeps_the_labels_of_both_stages()
    {
        var bytes = ModelFormat.Write(Labelled);
        var model = ModelFormat.Read(bytes, _ => []);

        Assert.Equal(bytes, ModelFormat.Write(model));
        Assert.Equal(["s", "s"], model.Variables[0].Sets);
        Assert.Equal("f[2, 1]", Decisions.EntryName(model.Variables[1], 3));
        Assert.Equal("y[b]", Decisions.EntryName(model.SecondStages[0].Variables[0], 1));
    }

    [Fact]
    public void A_model_of_the_second_format_opens_plain_and_continuous_with_its_fingerprint()
    {
        const string Released = "d89786b9a95c8d821282d65ea71a643689038eedf6898cdb0c1ea163211a7f1e";
        var model = ModelFormat.Read(Fixture.Bytes("model-2.bin"), _ => []);

        Assert.Equal("y[b]", Decisions.EntryName(model.SecondStages[0].Variables[0], 1));
        Assert.False(model.HasIntegers);
        Assert.Null(Assert.IsType<SampledScenarios>(model.Scenarios).Method);
        Assert.Equal(Released, ModelFormat.Fingerprint(model));
        Assert.Equal(Released, ModelFormat.Fingerprint(Labelled));
    }

    [Fact]
    public void Other_labels_make_another_model()
    {
        var renamed = ModelText.Read(Text.Replace("b]", "c]").Replace("[b", "[c"));
        Assert.NotEqual(ModelFormat.Fingerprint(Labelled), ModelFormat.Fingerprint(renamed));
    }

    [Fact]
    public void Damaged_labels_give_a_model_or_an_input_error()
    {
        var bytes = ModelFormat.Write(Labelled);
        for (var at = bytes.Length - 60; at < bytes.Length; at++)
        {
            byte[] damaged = [.. bytes[..at], (byte)(bytes[at] ^ 3), .. bytes[(at + 1)..]];
            var error = Record.Exception(() => ModelFormat.Read(damaged, _ => []));
            Assert.True(error is null or InputException, error?.ToString());
        }
    }

    [Fact]
    public void A_result_nests_its_variables_and_reads_back_as_it_was()
    {
        var decision = Decisions.At(Labelled, [1, 2, 3, 4, 5, 6, 7, 8, 9]);
        var bytes = ResultJson.Write(Unsolved.Because(SolveStatus.Limit, "", Labelled) with { Variables = decision });
        var variables = JsonSerializer.Serialize(JsonDocument.Parse(bytes).RootElement.GetProperty("variables"));
        var read = ResultJson.Read(bytes);

        Assert.Equal("""{"x":{"a":{"b":1},"b":{"a":2,"b":3}},"f":[[4,5,6],[7,8,9]]}""", variables);
        Assert.Equal(bytes, ResultJson.Write(read));
        Assert.Equal((2, 7), (read.Variables[0]["b", "a"], read.Variables[1]["2", "1"]));
    }

    [Theory]
    [InlineData("""{"b": {"B": 3, "a": 2}, "a": {"b": 1}}""", false, 3)]
    [InlineData("[1, 2, 3]", false, 3)]
    [InlineData("""{"b": {"a": 2, "gone": 5}, "a": {"b": 1}}""", true, 9)]
    public void A_decision_is_read_by_label_or_in_order(string x, bool isStart, double last) =>
        Assert.Equal([1, 2, last, 4, 5, 6, 7, 8, 9], Decision(x, "[[4, 5, 6], [7, 8, 9]]", isStart));

    [Theory]
    [InlineData("""{"b": {"a": 2}, "a": {"b": 1}}""", "[1, 2, 3, 4, 5, 6]", "no value for ('b', 'b')")]
    [InlineData("""{"a": {"a": 2}}""", "[1, 2, 3, 4, 5, 6]", "no entry ('a', 'a')")]
    [InlineData("[1, 2, 3]", "[[1, 2], [3, 4], [5, 6]]", "is 3 by 2 here, and 2 by 3 in the model")]
    public void A_decision_with_other_entries_is_refused(string x, string f, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Decision(x, f, isStart: false)).Cause);

    private double[] Decision(string x, string f, bool isStart)
    {
        File.WriteAllText(file, $"{{\"variables\": {{\"x\": {x}, \"f\": {f}}}}}");
        return DecisionFile.Read(file, Labelled, isStart);
    }
}
