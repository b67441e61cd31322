using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Formats.Mps;
using CompositeOpt.Formats.Smps;

namespace CompositeOpt.Evaluation.Tests.Extensive;

public class ExtensiveFormTests
{
    [Fact]
    public void The_file_reads_back_as_the_same_program()
    {
        const string OffsetAndBounds = "    B COST -7\nBOUNDS\n LO B X -2.5\n MI B Y\n UP B Y 0.1\n";
        var core = Newsvendor.CoreText.Replace("ENDATA", OffsetAndBounds + "ENDATA");
        var form = ExtensiveForm.Of(Newsvendor.Read(core, options: new() { Risk = "tv:0.1", Maximize = true }));
        using var text = new StringWriter();

        MpsWriter.Write(form, text);

        var read = CoreReader.Read(new CardDeck("x.mps", text.ToString()));
        double[] Each(EntryKind kind, int row) => [.. form.Columns.Select((_, j) => read[new Entry(kind, row, j)])];
        Assert.True(read.Maximize);
        Assert.Equal(["X", "Y@1", "Y@2"], read.Columns[..3]);
        Assert.Equal(-7, read[new Entry(EntryKind.RightSide, 0, -1)]);
        Assert.Equal(form.Program.Lower, Each(EntryKind.LowerBound, -1));
        Assert.Equal(form.Program.Upper, Each(EntryKind.UpperBound, -1));
        Assert.Equal(form.Program.Cost.Select(cost => 0 - cost), Each(EntryKind.Coefficient, 0));
        Assert.All(form.Program.Matrix.Entries(),
            e => Assert.Equal(e.Value, read[new Entry(EntryKind.Coefficient, e.Row + 1, e.Column)]));
        Assert.Equal(20, read[new Entry(EntryKind.RightSide, read.RowNumbers["DEMAND@2"], -1)]);
    }

    [Fact]
    public void A_measure_that_is_not_polyhedral_is_refused()
    {
        var model = Newsvendor.Read(options: new() { Risk = "kl:0.1" });
        Assert.Contains("dro_kl", Assert.Throws<InputException>(() => ExtensiveForm.Of(model)).Cause);
    }
}
