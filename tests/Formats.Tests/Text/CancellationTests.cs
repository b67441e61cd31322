using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Formats.Smps;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Formats.Tests.Tables;
using CompositeOpt.Formats.Text;

namespace CompositeOpt.Formats.Tests.Text;

public sealed class CancellationTests : IDisposable
{
    private readonly CancellationTokenSource source = new();

    public void Dispose() => source.Dispose();

    [Fact]
    public void The_caller_does_not_wait_for_a_reader_that_is_blocked()
    {
        var release = new TaskCompletionSource<string>();
        string Read()
        {
            source.Cancel();
            return release.Task.Result;
        }

        AssertStops(() => ReaderThread.Run(Read, source.Token));
        release.SetResult("");
    }

    [Fact]
    public void Each_pass_over_a_model_stops()
    {
        const string Text = "variables: {x: }\nminimize: sum(x for i in 1..9)";
        var document = YamlReader.Read(Text, "m.yaml", source.Token);
        var objective = document.AsMap("")["minimize"]!.AsScalar("");
        var formula = FormulaParser.Parse(objective);
        source.Cancel();

        AssertStops(() => ModelFile.Parse(Text, "m.yaml", null, source.Token));
        AssertStops(() => YamlReader.Read(Text, "m.yaml", source.Token));
        AssertStops(() => FormulaParser.Parse(objective));
        AssertStops(() => new Binder(new(), new(), source.Token).Evaluate(formula, Scope.Model));
    }

    [Fact]
    public void Each_file_of_an_SMPS_problem_stops()
    {
        string[] texts = [Newsvendor.CoreText, Newsvendor.Time, Newsvendor.Stoch(Newsvendor.Demands)];
        source.Cancel();
        for (var cancelled = 0; cancelled < texts.Length; cancelled++)
        {
            CardDeck Deck(int file) => new("n", texts[file], file == cancelled ? source.Token : default);
            AssertStops(() => SmpsReader.Read(Deck(0), Deck(1), Deck(2), new()));
        }
    }

    [Fact]
    public void Unzipping_stops_at_the_next_block()
    {
        var zipped = new MemoryStream(TableBytes.Gzip(new byte[10 * FileContent.BlockBytes]));
        using var content = FileContent.Open(() => zipped, "table", int.MaxValue, source.Token);
        var blocks = 0;
        AssertStops(() => content.Scan(_ =>
        {
            blocks++;
            source.Cancel();
        }));
        Assert.Equal(1, blocks);
    }

    [Fact]
    public void Each_kind_of_table_stops()
    {
        var parquet = ParquetTableTests.Fixture("pages-1.parquet");
        byte[][] files = ["v\n1\n"u8.ToArray(), TableTests.Workbook([["v"], ["1"]]), parquet];
        var options = TableBytes.Naming("v") with { Cancellation = source.Token };
        Table Open(byte[] bytes) =>
            Table.Open(FileContent.Open(() => new MemoryStream(bytes), "table", bytes.Length, source.Token), options);
        var tables = Array.ConvertAll(files, Open);
        source.Cancel();
        Assert.All(tables, table => AssertStops(() => table.Read([0], [])));
    }

    private static void AssertStops(Action read) => Assert.ThrowsAny<OperationCanceledException>(read);
}
