using System.Globalization;
using CompositeOpt.Formats.ModelFiles.Yaml;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public sealed class NumberListTests
{
    private const string Long = "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]";

    [Fact]
    public void A_number_has_the_bits_that_the_runtime_reads()
    {
        var random = new Random(2);
        string[] formats = ["F0", "F3", "F9", "F14", "R", "E5", "e16"];
        for (var k = 0; k < 20_000; k++)
        {
            var number = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-8, 22));
            var text = number.ToString(formats[k % formats.Length], CultureInfo.InvariantCulture);
            Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), NumberList.Parse(text));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData("05")]
    [InlineData("1e")]
    [InlineData("1e+")]
    [InlineData("1e999")]
    [InlineData("1..2")]
    [InlineData("1/2")]
    public void Anything_else_is_left_to_the_formula_parser(string text) => Assert.Null(NumberList.Parse(text));

    [Theory]
    [InlineData($"a: {Long}\nb: [{Long}, x, {Long}]\nc: z")]
    [InlineData($"a: &one {Long}\nb: *one\nc: {{d: {Long}, e: f}}")]
    [InlineData($"# {Long}\na: sum({Long}*x)\nb: '{Long}'\nc: {Long}\nd: |\n  {Long}\ne: {Long}")]
    [InlineData("a: [ -1.5,\n  2e3, 3, 4, 5, 6, 7, 8,\n  9, 10, 11, 12, 13, 14, 15, 16. ]\nb: c")]
    [InlineData("a: [1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16]\nb: [1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5, 6]\nc: d")]
    public void Every_value_keeps_its_text_and_its_place(string text)
    {
        var lines = text.Split('\n');
        var scalars = Scalars(YamlReader.Read(text, "m.yaml")).ToList();
        Assert.InRange(scalars.Count, 17, 100);
        foreach (var scalar in scalars)
        {
            var place = scalar.Locate(0);
            var written = lines[place.Line - 1][(place.Column - 1)..];
            Assert.StartsWith(scalar.Text.TrimEnd(), written, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void A_fault_after_a_long_list_has_its_place()
    {
        const string Start = $"variables: {{x: {{size: 16, upper: {Long}}}}}\n";
        ModelText.AssertRefused($"{Start}minimize: sum({Long}*§z)", "unknown name");
        ModelText.AssertRefused($"{Start}parameters: {{a: {Long}, §a: {Long}}}", "duplicate key");
        ModelText.AssertRefused($"{Start}parameters: {{a: [{Long[1..^1].Replace(" ", "")},§000]}}", "a comma ends");
    }

    [Fact]
    public void A_long_list_with_a_doubtful_comma_is_warned_of()
    {
        var text = $"variables: {{x: }}\nparameters: {{a: [0,5, {Long[1..]}}}\nminimize: x";
        Assert.Contains("decimal mark", Assert.Single(ModelText.Read(text).Warnings), StringComparison.Ordinal);
    }

    private static IEnumerable<YamlScalar> Scalars(YamlItem item) => item switch
    {
        YamlMap map => map.Entries.SelectMany(entry => Scalars(entry.Value).Prepend(entry.Key)),
        YamlList list => list.Items.SelectMany(Scalars),
        _ => [(YamlScalar)item],
    };
}
