using CompositeOpt.Formats.Smps;
using CompositeOpt.Modeling.Problems;
using static CompositeOpt.Tests.Newsvendor;

namespace CompositeOpt.Formats.Tests.Smps;

/// <summary>Plain MPS files, lists of files, and what other programs write.</summary>
public sealed class DialectTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [InlineData("ROWS", "ROWS", -30)]
    [InlineData("ROWS", "OBJSENSE\n    MAX\nROWS", 100)]
    [InlineData("ENDATA", "    B COST -7\nRANGES\n R LIMIT 60\nENDATA", 2)]
    public void A_plain_file_is_a_model_without_scenarios(string old, string replacement, double optimum)
    {
        var model = Load("n.mps", CoreText.Replace(old, replacement));
        Assert.Null(model.Scenarios);
        Assert.Equal(["X", "Y"], model.Variables.Select(variable => variable.Name));
        Assert.Equal(optimum, Optimum(model), 1e-9);
    }

    [Fact]
    public void A_plain_file_refuses_what_needs_scenarios()
    {
        AssertRefused("needs scenarios", () => Load("n.mps", CoreText, new() { Risk = "worst" }));
        AssertRefused("needs scenarios", () => Load("n.mps", CoreText, new() { Samples = 9 }));
        AssertRefused("no column", () => Load("n.mps", "ROWS\n N COST\nENDATA"));
    }

    [Fact]
    public void A_core_that_has_lost_a_file_is_not_taken_for_a_plain_one()
    {
        AssertRefused("no time file n.tim", () => Load("n.cor", CoreText));
        Write("n.tim", Time);
        AssertRefused("no stoch file n.sto", () => Load("n.mps", CoreText));
    }

    [Theory]
    [InlineData("my core.cor\nparts/t.tim\ns.sto\n")]
    [InlineData("* the shop\r\n\r\n  s.sto\r\n\"my core.cor\"\r\nparts\\t.tim")]
    [InlineData("a b s.sto")]
    public void A_list_names_the_three_files(string list)
    {
        Directory.CreateDirectory(Path.Combine(folder, "parts"));
        Array.ForEach(["my core.cor", "a"], name => Write(name, CoreText));
        Array.ForEach(["parts/t.tim", "b"], name => Write(name, Time));
        Write("s.sto", Stoch(Demands));
        Assert.Equal(-25, Optimum(Load("n.smps", list)));
    }

    [Theory]
    [InlineData("", 0, "this has 0")]
    [InlineData("n.cor\nn.cor", 0, "this has 2")]
    [InlineData("n.cor\n\nn.tim\nn.sto", 3, "there is no file 'n.tim'")]
    public void A_faulty_list_is_named_with_its_line(string list, int line, string cause)
    {
        Write("n.cor", CoreText);
        var error = AssertRefused(cause, () => Load("n.smps", list));
        Assert.Equal(new SourceLocation(Path.Combine(folder, "n.smps"), line), error.Location);
    }

    [Theory]
    [InlineData("INDEP DISCRETE\n B DEMAND 10 Stage 1 0.5\n B DEMAND 20 Stage 1 0.5")]
    [InlineData("BLOCKS DISCRETE\n BL K Stage 1 0.5\n B DEMAND 10\n BL K Stage 1 0.5\n B DEMAND 20")]
    [InlineData("SCENARIOS\n SC A ROOT 0.5 Stage 0 -1e30\n B DEMAND 10\n SC B A 0.5 Stage 1 99\n B DEMAND 20")]
    public void A_period_may_have_a_blank_in_its_name(string sections)
    {
        const string Implicit = "TIME\nPERIODS\n X LIMIT\tStage 0\n Y STOCK\tStage 1\nENDATA";
        const string Explicit = "TIME\nPERIODS EXPLICIT\n Stage 0\n Stage 1\n"
            + "ROWS\n LIMIT Stage 0\n STOCK Stage 1\n DEMAND Stage 1\nCOLUMNS\n X Stage 0\n Y Stage 1\nENDATA";
        Assert.All([Implicit, Explicit], time =>
        {
            var model = Read(time: time, stoch: Stoch(sections));
            Assert.Equal(("Stage 1", -25), (model.SecondStages[0].Name, Optimum(model)));
        });
    }

    [Fact]
    public void The_sixth_field_of_a_scenario_is_a_number() =>
        AssertRefused("'low' is not a number", () => Read(stoch: Stoch("SCENARIOS\n SC A ROOT 1 TWO low")));

    [Theory]
    [InlineData("\\* written by a modelling system *\\\nmin\nCOST: +1 X\nend")]
    [InlineData("\nMaximize\n obj: x\nSubject To\n c: x <= 1\nEnd")]
    [InlineData("min: 3 x;")]
    public void The_LP_format_is_refused_by_name(string text)
    {
        AssertRefused("LP format", () => Read(text));
        AssertRefused("LP format", () => Load("n.lp", text));
    }

    private static InputException AssertRefused(string cause, Func<Model> read)
    {
        var error = Assert.Throws<InputException>(read);
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        return error;
    }

    private void Write(string name, string text) => File.WriteAllText(Path.Combine(folder, name), text);

    private Model Load(string name, string text, SmpsOptions? options = null)
    {
        Write(name, text);
        return SmpsReader.Read(SmpsFiles.Find([Path.Combine(folder, name)]), options ?? new());
    }
}
