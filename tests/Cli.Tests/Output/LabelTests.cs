namespace CompositeOpt.Cli.Tests.Output;

public sealed class LabelTests : IDisposable
{
    private const string Solve = "solve ./m.yaml --engine local";

    private readonly Workspace workspace = new();

    public LabelTests()
    {
        workspace.Write("towns.csv", "town,room\n=1+1,5\n\"<b>Bréval, Nord\",6\n");
        workspace.Write("years.csv", "year,town,need\n@wet,=1+1,4\n@wet,\"<b>Bréval, Nord\",3\n");
        workspace.Write("m.yaml", """
            sets: {towns: {file: towns.csv, column: town}}
            parameters: {room: {file: towns.csv, keys: {town: towns}}}
            variables: {stock: {over: towns, lower: 0, upper: room}, spare: {lower: 1, upper: 1}}
            scenarios: {file: years.csv, id: year, keys: {town: towns}}
            recourse:
              use: {variables: {used: {over: towns}}, minimize: sum(used), subject_to: [need <= used <= stock]}
            minimize: mean(use) - sum(stock) + spare
            """);
    }

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task Labels_reach_every_output_and_stay_text_there()
    {
        var run = await workspace.RunAsync($"{Solve} --decision ./d.csv --second-stage ./s.csv --report ./r.html");

        Assert.Contains("stock[<b>Bréval, Nord]  6", run.Succeeded().Out, StringComparison.Ordinal);
        const string Decision = "variable,towns,value\nstock,'=1+1,5\nstock,\"<b>Bréval, Nord\",6\nspare,,1\n";
        Assert.Equal(Decision, await File.ReadAllTextAsync(workspace["d.csv"]));
        Assert.Contains("\"used[<b>Bréval, Nord]\"\n'@wet,", await File.ReadAllTextAsync(workspace["s.csv"]));
        var report = await File.ReadAllTextAsync(workspace["r.html"]);
        Assert.Contains("stock[&lt;b&gt;Br", report, StringComparison.Ordinal);
        Assert.DoesNotContain("<b>Br", report, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Another_file_can_be_set_and_a_message_names_the_scenario_and_the_row()
    {
        workspace.Write("less.csv", "town,room\n\"<b>Bréval, Nord\",2\n=1+1,5\n");
        var run = await workspace.RunAsync($"{Solve} --json --set room={workspace["less.csv"]}");

        var message = run.Json.GetProperty("message").GetString();
        Assert.Equal("infeasible", run.Json.GetProperty("status").GetString());
        Assert.Contains("scenario '@wet'", message, StringComparison.Ordinal);
        Assert.Contains("(entry <b>Bréval, Nord)", message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_result_by_label_can_be_evaluated_and_started_from()
    {
        (await workspace.RunAsync($"{Solve} -o ./r.json")).Succeeded();
        (await workspace.RunAsync($"{Solve} --start ./r.json")).Succeeded();
        var appraisal = (await workspace.RunAsync("evaluate ./m.yaml --at ./r.json")).Succeeded();
        Assert.Matches(@"Objective +-3\b", appraisal.Out);
    }

    [Fact]
    public async Task No_output_replaces_the_file_of_a_set_and_only_a_file_is_replaced_by_one()
    {
        (await workspace.RunAsync($"{Solve} --decision ./towns.csv")).Refused("would replace this file");
        (await workspace.RunAsync($"{Solve} --set stock={workspace["towns.csv"]}")).Refused("not read from a file");
        (await workspace.RunAsync($"{Solve} --set room=nowhere.csv")).Refused("has neither");
    }
}
