using CompositeOpt.Formats.Tests.Tables;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using Parquet;
using Parquet.Schema;

namespace CompositeOpt.Formats.Tests.Labelled;

public sealed class ParameterFileTests : IDisposable
{
    private const string Keyed = "keys: {depot: depots}, column: room";
    private const string OnLanes = "keys: {to: towns, from: depots}, over: lanes";
    private const string Grid = "over: [depots, towns]";

    private readonly DataFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Keyed, "room,depot/2,Old Harbour/1,North", "1 2")]
    [InlineData(Keyed, "Our depots//Depot; ROOM ;note/ north ;1,5;/OLD\u00a0HARBOUR;2;new", "1.5 2")]
    [InlineData(Keyed + ", default: 7", "depot,room/Old Harbour,2", "7 2")]
    [InlineData(Keyed + ", default: 7", "depot,room/Old Harbour,2/North,", "7 2")]
    [InlineData("keys: {h: hours}", "h,p/02,5/1.0,4", "4 5")]
    [InlineData("keys: {d: depots, h: hours}, default: 0", "h,d,p/2,North,5/1,Old Harbour,4", "0 5 4 0")]
    [InlineData(OnLanes, "from,to,p/North,Bre\u0301val,3/Old Harbour,Ashby,4", "4 3")]
    [InlineData(Grid, ",Bréval,Ashby/Old Harbour,4,3/North,2,1", "1 2 3 4")]
    [InlineData(Grid, "Costs//;from;Ashby;Bréval;/;North;1,5;2;/;Old Harbour;3;4;", "1.5 2 3 4")]
    [InlineData(Grid, ",Ashby,Bréval,Remarks/North,1,2,new/Old Harbour,3,4,", "1 2 3 4")]
    [InlineData(Grid, "town,North,Old Harbour/Ashby,1,3/Bréval,2,4", "1 2 3 4")]
    [InlineData(Grid + ", default: 9", ",Ashby/North,1/Old Harbour,", "1 9 9 9")]
    [InlineData("over: [depots, hours]", ",1,2/North,1,2/Old Harbour,2,1", "1 2 2 1")]
    [InlineData("over: [hours, hours]", ",2,1/1,5,6/2,7,8", "6 5 8 7")]
    [InlineData("over: lanes", ",Ashby,Bréval/North,,3/Old Harbour,4,", "4 3")]
    [InlineData("", "5,2/3,9", "5 2 3 9")]
    [InlineData("", "a,b/5,2/3,9", "5 2 3 9")]
    [InlineData("", "Covariance//,a,b/a,5,2/b,3,9", "5 2 3 9")]
    [InlineData("", "a;5,5;2/b;3;9", "5.5 2 3 9")]
    [InlineData("", ",0,1/0,5,2/1,3,9", "5 2 3 9")]
    [InlineData("", ",a,b/0,5,2/1,3,9", "5 2 3 9")]
    [InlineData("", "a,b,note/5,2,new/3,9,", "5 2 3 9")]
    [InlineData("", "price/5/2", "5 2")]
    [InlineData("column: b", "a,b/5,2/3,9", "2 9")]
    public void A_parameter_is_read_as_people_lay_it_out(string fields, string table, string numbers)
    {
        var model = folder.Read(table, Using(fields));
        Assert.Equal(numbers, NumbersOf(model));
        Assert.Empty(model.Warnings);
    }

    [Theory]
    [InlineData(Keyed, "depot,room/North,1/Old Harbor,2", 3, "'Old Harbor' is not in 'depots'; did you mean")]
    [InlineData(Keyed, "depot,room/North,1/Old Harbour,2/north,1", 4, "'North' is repeated; it is also on line 2")]
    [InlineData(Keyed, "depot,room/North,1", 2, "without a value for 'Old Harbour'")]
    [InlineData(Keyed, "depot,room/North,1/Old Harbour,", 3, "column 'room' is empty")]
    [InlineData(Keyed, "depot,room/North,1/,2", 3, "column 'depot' has no label")]
    [InlineData(Keyed, "depot,room/North,1/Old Harbour,2/Total,3", 4, "labelled as a total")]
    [InlineData(Keyed, "depot;room/North;1.234/Old Harbour;2", 2, "beside its 'file'")]
    [InlineData(Keyed + ", default: 0", "depot,room/North,n.a.", 2, "not a finite number")]
    [InlineData(OnLanes, "from,to,p/North,Ashby,3", 2, "('North', 'Ashby') is not in 'lanes'")]
    [InlineData(Grid, ",Ashbi,Bréval/North,1,2/Old Harbour,3,4", 1, "'Ashbi' is not in 'towns'")]
    [InlineData(Grid, ",Ashby,Bréval,ashby/North,1,2,1", 1, "'ashby' is repeated")]
    [InlineData(Grid, ",Ashby,Bréval/Nort,1,2/Old Harbour,3,4", 2, "'Nort' is not in 'depots'")]
    [InlineData(Grid, ",Ashby,Bréval/North,1,2/North,3,4", 3, "'North' is repeated")]
    [InlineData(Grid, ",Ashby/North,1/Old Harbour,3", 3, "('North', 'Bréval'), nor for 1 more")]
    [InlineData(Grid, ",Ashby,Bréval/North,1,/Old Harbour,3,4", 2, "column 'Bréval' is empty")]
    [InlineData("over: lanes", ",Ashby,Bréval/North,0,3/Old Harbour,4,", 2, "is not in 'lanes'")]
    [InlineData("", "5,none/3,9", 1, "column 2 holds 'none'")]
    [InlineData("", ",2.5/3,9", 1, "column 1 is empty")]
    [InlineData("", "a,b/,2/,9", 2, "column 1 is empty")]
    [InlineData("", "5,2/3", 2, "column 2 is empty")]
    public void A_fault_is_named_with_its_file_and_line(string fields, string table, int line, string cause) =>
        folder.AssertRefused(table, Using(fields), line, cause);

    [Fact]
    public void Numbers_that_may_be_labels_bring_a_warning() =>
        Assert.Contains("looks like labels", Assert.Single(folder.Read("0,1/0.5,2/2,9", Using("")).Warnings));

    [Fact]
    public void A_set_is_the_distinct_labels_or_tuples_in_order()
    {
        var model = folder.Read("from,to/Old Harbour,b/North,a/North,B/North,a", """
              ends: {file: t, column: to}
              ways: {file: t, keys: {from: depots, to: ends}}
            minimize: x
            subject_to:
              - x >= 0 for (d, e) in ways
            """);
        var texts = model.Constraints.Select(constraint => constraint.Origin.Text["x >= 0 for ".Length..]);
        Assert.Equal(["d = Old Harbour, e = b", "d = North, e = a", "d = North, e = b"], texts);
        Assert.EndsWith(":4: 'B' was taken for 'b'", Assert.Single(model.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_workbook_gives_each_parameter_the_sheet_that_has_its_columns()
    {
        var workbook = TableTests.Workbook(
            [["depot", "room"], ["North", "8"], ["Old Harbour", "9"]],
            [["cost", "2", "1"], ["North", "2", "1"], ["Old Harbour", "4", "3"]]);
        Assert.Equal("8 9", NumbersOf(folder.Read(workbook, Using(Keyed))));
        Assert.Equal("1 2 3 4", NumbersOf(folder.Read(workbook, Using("over: [depots, hours], sheet: S2"))));
    }

    [Fact]
    public async Task Parquet_gives_labels_as_text_or_dates_and_a_null_takes_the_default()
    {
        DataField[] fields =
            [new DataField<string>("depot"), new DataField<double?>("room"), new DataField<DateOnly>("day")];
        DateOnly[] days = [new(2024, 3, 1), new(2024, 2, 29)];
        var stream = new MemoryStream();
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream))
        {
            using var group = writer.CreateRowGroup();
            await group.WriteAsync(fields[0], new[] { "Old Harbour", "North" });
            await group.WriteAsync<double>(fields[1], new double?[] { null, 1 }.AsMemory());
            await group.WriteAsync<DateOnly>(fields[2], days.AsMemory());
        }

        const string Days = "  days: [2024-02-29, 2024-03-01]\n";
        Assert.Equal("1 7", NumbersOf(folder.Read(stream.ToArray(), Using(Keyed + ", default: 7"))));
        var byDay = Days + Using("keys: {day: days}, column: room, default: 7");
        Assert.Equal("1 7", NumbersOf(folder.Read(stream.ToArray(), byDay)));
    }

    [Theory]
    [InlineData("sum(r*s)", "r: [a, b], s: [b, a]", 2 * 2 * 3)]
    [InlineData("r[1] + 10*r[\"b\"]", "r: [a, b]", 32)]
    [InlineData("r @ p", "r: [Bréval, Ashby]", 75)]
    [InlineData("r @ p", "r: [a, b]", 32)]
    [InlineData("r @ p", "r: {over: towns}", 75)]
    [InlineData("sum(c*p[c] for c in r if c != \"Ashby\")", "r: [Bréval, Ashby]", 70)]
    public void Columns_pair_by_header_with_a_set_that_has_them_and_else_by_position(
        string formula, string vectors, double expected)
    {
        var model = folder.Read("a,b,Ashby,Bréval/2,3,5,7", $$$"""
            parameters: {p: {over: towns, values: [1, 10]}}
            scenarios: {file: t, vectors: { {{{vectors}}} }}
            minimize: x
            subject_to:
              - {{{formula}}} <= x
            """);
        var graph = new Graph();
        var value = graph.Import([model.Constraints[0].Left], (node, _) =>
            node.Operation == Leaf.Column
                ? graph.Constant(model.Scenarios!.Range(node.Index).Lower)
                : null);
        Assert.Equal(expected, value[0].Value);
    }

    // From 10,000 entries on, the rows stay numbers. Neither set is in the order of the file or of the other.
    [Theory]
    [InlineData(99)]
    [InlineData(100)]
    [InlineData(320)]
    public void A_matrix_from_a_file_gives_the_same_products_at_any_size(int size)
    {
        int[] labels = [.. Enumerable.Range(1, size)];
        static int Entry(int i, int j) => ((3 * i) + (j * j)) % 7;
        string Row(int i) => $"/{i}," + string.Join(',', labels.Select(j => Entry(i, j)));
        var model = folder.Read($",{string.Join(',', labels)}{string.Concat(labels.Select(Row))}", $$"""
              up: 1..{{size}}
              down: "[{{size + 1}} - i for i in up]"
            parameters:
              C: {file: t, over: [down, down]}
            minimize: w @ C @ (w + 1)
            subject_to:
              - (C @ w)[2] <= 0
              - sum(C[2]*w) <= 0
              - sum(C[2, j]*w[j] for j in up) <= 0
            """, "w: {over: up}");
        double[] point = [.. labels.Select(i => (double)i)];

        var form = labels.Sum(i => labels.Sum(j => (double)i * Entry(i, j) * (j + 1)));
        Assert.Equal(form, ModelText.ValueAt(model.Objective, point));
        var row = labels.Sum(j => Entry(2, j) * j);
        Assert.All(model.Constraints, constraint => Assert.Equal(row, ModelText.ValueAt(constraint.Left, point)));
        Assert.Equal(size < 100, model.Objective.Graph.Count > 6 * size);
    }

    private static string Using(string fields) =>
        $"parameters:\n  p: {{file: t, {fields}}}\nminimize: x\nsubject_to: [x <= p]";

    private static string NumbersOf(Model model) =>
        string.Join(' ', model.Constraints.Select(row => FormattableString.Invariant($"{row.Right.Value}")));
}
