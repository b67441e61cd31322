using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Tests.Labelled;

public sealed class LongTableTests : IDisposable
{
    private const string ByTown = "keys: {town: towns}";
    private const string OnLanes = "keys: {d: depots, t: towns}, over: lanes";

    private readonly DataFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Rows_in_any_order_are_gathered_into_named_and_weighted_scenarios()
    {
        const string Rows = "year,town,need,w/dry,Bréval,2,1/never,Ashby,0,0/wet,Ashby,3,3/never,Bréval,0,0";
        var table = (TableScenarios)folder.Read($"{Rows}/wet,Bréval,4,3/dry,Ashby,1,1", Using($"{ByTown}, weight: w"))
            .Scenarios!;

        Assert.Equal(["need[Ashby]", "need[Bréval]"], table.Columns);
        Assert.Equal([[1.0, 3], [2.0, 4]], table.Values);
        Assert.Equal([0.25, 0.75], table.Probabilities!);
        Assert.StartsWith("scenario 'wet' (line 4 of", table.Describe(1), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(ByTown + ", default: 9", "year,town,need/1,Bréval,2/2,Ashby,/2,Bréval,4", "9 9 2 4")]
    [InlineData("keys: {t: towns, h: hours}, default: 0", "year,h,t,need/1,2,Ashby,5/1,1,Bréval,6", "0 5 6 0")]
    [InlineData(OnLanes, "year,d,t,need/1,Old Harbour,Ashby,5/1,North,Bréval,6", "6 5")]
    [InlineData("", "year,need/dry,1/wet,2", "1 2")]
    public void Every_entry_of_a_column_has_its_numbers(string fields, string rows, string numbers)
    {
        var table = (TableScenarios)folder.Read(rows, Using(fields)).Scenarios!;
        Assert.Equal(numbers, string.Join(' ', table.Values.SelectMany(column => column)));
    }

    [Theory]
    [InlineData(ByTown, "year,town,need/1,Ashby,1/1,Breval,2", 3, "'Breval' is not in 'towns'")]
    [InlineData(ByTown, "year,town,need/1,Ashby,1/1,Bréval,2/2,Ashby,3", 4, "'2', which starts here, has no row for")]
    [InlineData(ByTown, "year,town,need/1,Ashby,1/1,Ashby,2", 3, "'Ashby' is repeated in the scenario '1'")]
    [InlineData(ByTown, "year,town,need/1,Ashby,1/,Bréval,2", 3, "column 'year' has no label")]
    [InlineData(ByTown, "year,town,need/1,Ashby,1/1,Bréval,", 3, "column 'need' is empty")]
    [InlineData(ByTown + ", weight: w", "year,town,need,w/1,Ashby,1,1/1,Bréval,2,2", 3, "another weight")]
    [InlineData("", "year,need/1,1/1,2", 3, "give 'keys'")]
    public void A_fault_is_named_with_its_file_and_line(string fields, string rows, int line, string cause) =>
        folder.AssertRefused(rows, Using(fields), line, cause);

    [Theory]
    [InlineData(100_000, "scenario 'y99999'")]
    [InlineData(100_001, "scenario 100000")]
    public void A_stored_model_keeps_the_names_of_its_scenarios_unless_they_are_very_many(int count, string name)
    {
        var rows = string.Concat(Enumerable.Range(0, count).Select(year => $"/y{year},1"));
        var model = folder.Read("year,need" + rows, Using(""));
        var stored = ModelFormat.Read(ModelFormat.Write(model), _ => []);
        Assert.Equal(name, stored.Scenarios!.Describe(99_999));
    }

    private static string Using(string fields) =>
        $"scenarios: {{file: t, id: year, {fields}}}\nminimize: x\nsubject_to: [x >= need]";
}
