using System.IO.Compression;
using System.Text;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.Tables;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using Parquet;
using Parquet.Schema;

namespace CompositeOpt.Formats.Tests.Tables;

public sealed class TableTests : IDisposable
{
    private const string Clean = "load,share\n1234.5,0.123\n-2,0.5\n";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData(Clean)]
    [InlineData("load\tshare\r1234.5\t0.123\r-2\t0.5")]
    [InlineData("load,share\r\r\n1234.5,0.123\r\r\n-2,0.5\r\r\n\u001a")]
    [InlineData("load;share\r\n1.234,5;0,123\r\n-2;0,5\r\n")]
    [InlineData("sep=|\nload|share\n1 234,5|12,3 %\n−2|50%\n")]
    [InlineData("\"load\", \"share\"\n\"1,234.50\", 12.3%\n(2), \"5E-01\"\n")]
    [InlineData("load,share\n\"1234,5\",\"0,123\"\n\"-2\",\"0,5\"\n")]
    [InlineData("load;share\n1'234.5;.123\n-$2.00;+.5\n")]
    [InlineData("Loads, by site; 2024\nload\nunit,kN\n\n LOAD ,Share\u00a0,\n\n1234.5,0.123,\n,,\n \n-2,0.5,\n\n")]
    [InlineData(",note,load,share\n0,5\" pipe,1234.5,0.123\n1,\"two\nlines, \"\"quoted\"\"\",-2,0.5\n")]
    [InlineData("note,load,share\n\"two\nlines\",1234.5,0.123\nx,-2,0.5\n")]
    [InlineData("\"two\nlines\";load;share\nx;1234,5;0,123\n\"y\";-2;0,5\n")]
    [InlineData("note,load,note,share\n5\" pipe,1234.5,,0.123\n6\" pipe,-2,n/a,0.5\n")]
    public void A_table_as_people_save_it_gives_the_numbers_of_a_clean_one(string text) => AssertClean(Load(text));

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1201, false)]
    [InlineData(1252, false)]
    public void A_header_is_found_in_any_encoding(int codePage, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var text = (marked ? "\ufeff" : "") + Clean.Replace("load", "Größe (€)", StringComparison.Ordinal);
        var bytes = encoding.GetBytes(text);
        AssertClean(Load(bytes, uses: "`Größe (€)` + share"));
    }

    [Fact]
    public void A_gzip_file_is_read_whole_or_not_at_all()
    {
        var zipped = new MemoryStream();
        using (var zip = new GZipStream(zipped, CompressionLevel.Optimal))
            zip.Write(Encoding.UTF8.GetBytes(Clean));
        var bytes = zipped.ToArray();
        AssertClean(Load(bytes));
        for (var length = 2; length < bytes.Length; length++)
            AssertRefused(() => Load(bytes[..length]), 0, 0, "cut short");
    }

    [Theory]
    [InlineData("load,share\n1,2\n,3\n", 3, 1, "'load' is empty")]
    [InlineData("title\n\nload,share\r\n1,2\r\n\r\n3,n/a\r\n", 6, 2, "'n/a'")]
    [InlineData("load,share\n1,NaN\n", 2, 2, "not a finite number")]
    [InlineData("load,share\n1,1e999\n", 2, 2, "not a finite number")]
    [InlineData("load,share\nkN,%\n1,2\n", 2, 1, "'kN'")]
    [InlineData("load,share\nx,y\nload,share\n1,2\n", 2, 1, "'x'")]
    [InlineData("load,share\n1,2\n3\n", 3, 2, "is empty")]
    [InlineData("load,share\n1,2\n3,5,4\n", 3, 0, "has 3 cells")]
    [InlineData("load;share\n1,5;2\n2.5;1\n", 3, 1, "line 2 shows that its decimal mark is a comma")]
    [InlineData("load;share\n7;2\n1,234;1\n", 3, 1, "'decimal: point' or 'decimal: comma'")]
    [InlineData("load;share\n1.234;2\n", 2, 1, "'decimal: point' or 'decimal: comma'")]
    [InlineData("load;share\n1.2.3;2\n", 2, 1, "not a finite number")]
    [InlineData("load,share,note\n1,2,\"open\n3,4,x\n", 2, 0, "never closed")]
    [InlineData("load,share,note\n1,2,\"open\n3,4,\"x\"\n5,6,\"y\n", 2, 0, "never closed")]
    [InlineData("site,load,share\na,1,2\nb,3,4\nTotal,4,6\n", 4, 0, "total")]
    [InlineData("load,share\n", 0, 0, "no rows")]
    [InlineData("1,2\n3,4\n", 1, 0, "no header")]
    [InlineData("\n", 0, 0, "empty")]
    public void A_bad_table_is_refused_at_its_line_and_column(string text, int line, int column, string cause) =>
        AssertRefused(() => Load(text), line, column, cause);

    [Fact]
    public void The_decimal_mark_comes_from_the_column_the_other_columns_or_the_model()
    {
        Assert.Equal([1.234, 0.5], Load("load;share\n1,234;1\n0,5;1\n").Values[0]);
        Assert.Equal([1234], Load("load;share\n1.234;0,5\n").Values[0]);
        Assert.Equal([1234], Load("load;share\n1,234;1\n", ", decimal: point").Values[0]);
        Assert.Equal([1.5, 2], Load("load\n1,5\n2\n", uses: "load").Values[0]);
    }

    [Fact]
    public void A_blank_line_in_a_single_column_may_be_a_missing_value() =>
        AssertRefused(() => Load("load\n1\n\n2\n", uses: "load"), 3, 1, "missing value");

    [Theory]
    [InlineData("site,load,share\nTotal,4,6\na,1,2\nb,3,4\n", 2, "but")]
    [InlineData("site,load,share\na,1,2\nTotal,1,2\nb,3,4\nTotal,3,4\n", 3, "like 1")]
    public void A_total_that_may_be_a_scenario_gets_a_warning(string text, int line, string sequel)
    {
        var warning = Assert.Single(ModelOf(Encoding.UTF8.GetBytes(text)).Warnings);
        Assert.Contains($"table:{line}: this row is labelled as a total, {sequel}", warning, StringComparison.Ordinal);
    }

    [Fact]
    public void A_name_that_two_headers_have_is_refused_unless_one_is_exact()
    {
        Assert.Equal([2], Load("Load,load\n1,2\n", uses: "load").Values[0]);
        var error = Assert.Throws<InputException>(() => Load("Load,LOAD\n1,2\n", uses: "load"));
        Assert.Contains("two meanings", error.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void Weights_are_scaled_and_rows_of_no_weight_left_out()
    {
        const string Keys = ", weight: P, vectors: {v: {from: a, to: c}}";
        var table = Load("a,b,c,p\n1,x,2,1\n9,x,9,0\n3,x,4,3\n", Keys, "v[1] + v[3]");
        var filled = new double[6];
        table.Fill(new(0, 2), filled, 2);
        Assert.Equal([1, 3, 2, 4, 0.25, 0.75], filled);
        Assert.Equal(new(1, 3), table.Range(0));
        Assert.StartsWith("scenario 2 (line 4 of ", table.Describe(1), StringComparison.Ordinal);
        AssertRefused(() => Load("a,p\n1,1\n2,-1\n", ", weight: p", "a"), 3, 2, "negative");
    }

    [Fact]
    public void A_table_can_replace_a_sample()
    {
        var path = Path.Combine(folder.FullName, "t.csv");
        File.WriteAllText(path, "v1,v_2\n1,2\n");
        const string Text = """
            variables: {x: }
            scenarios: {count: 9, random: {v: {size: 2, distribution: exponential(1)}}}
            minimize: mean(x*sum(v))
            """;
        var model = ModelFile.Parse(Text, "m.yaml", new() { DataFile = path }).Model;
        Assert.Equal(["v1", "v_2"], model.Scenarios!.Columns);
    }

    [Fact]
    public async Task A_Parquet_file_gives_its_numbers_and_refuses_a_null()
    {
        var bytes = await ParquetAsync(-2);
        AssertClean(Load(bytes));
        Assert.Equal([1.5, 1.5], Load(bytes, uses: "note").Values[0]);
        AssertRefused(() => Load(bytes[..^9]), 0, 0, "damaged");
        var withNull = await ParquetAsync(null);
        AssertRefused(() => Load(withNull), 2, 1, "is empty");
    }

    [Fact]
    public void A_workbook_gives_the_sheet_that_has_the_columns()
    {
        string[][] data = [["Site loads"], [], ["Load", "share"], ["1234.5", "12.3%"], [], ["-2", "0.5"]];
        AssertClean(Load(Workbook([["Read me"]], data)));
        AssertClean(Load(Workbook([["load", "share"], ["1", "2"]], data), ", sheet: s2"));
        AssertRefused(() => Load(Workbook(data, data)), 0, 0, "choose one with 'sheet'");
        AssertRefused(() => Load(Workbook(data)[..^40]), 0, 0, "damaged");
    }

    [Theory]
    [InlineData("#N/A", "#N/A")]
    [InlineData("=1+1", "no saved value")]
    public void A_row_of_cells_without_values_is_not_taken_for_a_blank_one(string cell, string cause)
    {
        var workbook = Workbook([["load", "share"], ["1", "2"], [], [cell, cell], ["3", "4"]]);
        AssertRefused(() => Load(workbook), 4, 1, cause);
    }

    [Theory]
    [InlineData("<c r=\"A1\" t=\"e\"><v>#N/A</v></c>", "t=\"str\"")]
    [InlineData("<c r=\"A1\"><f>1+1</f><v></v></c>", "no saved value")]
    public void A_cell_without_a_value_is_found_where_a_sheet_is_cut_into_pieces(string cell, string mark)
    {
        for (var before = 0; before <= cell.Length; before++)
        {
            var xml = "<c/>".PadRight(SheetFilter.PieceBytes - before) + cell;
            var filtered = new MemoryStream();
            SheetFilter.Copy(new MemoryStream(Encoding.UTF8.GetBytes(xml)), filtered, default);
            Assert.Contains(mark, Encoding.UTF8.GetString(filtered.ToArray()), StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(Spool.MostInMemory / 1000)]
    public void A_workbook_of_any_size_is_read_up_to_its_limit(int rows)
    {
        string[] row = ["1", new('x', 1000)];
        var bytes = Workbook([["v", "note"], .. Enumerable.Repeat(row, rows)]);
        using var parts = new ZipArchive(new MemoryStream(bytes));
        var size = (int)parts.Entries.Sum(part => part.Length);
        var options = TableBytes.Naming("v");
        double[] Read(int limit) => TableBytes.Column(bytes, "v", options with { MostWorkbookBytes = limit });
        Assert.Equal(rows, Read(size).Sum());
        AssertRefused(() => Read(size - 1), 0, 0, "more than the limit");
    }

    private static void AssertClean(TableScenarios table) => Assert.Equal([[1234.5, -2], [0.123, 0.5]], table.Values);

    private static void AssertRefused(Func<object> load, int line, int column, string cause)
    {
        var error = Assert.Throws<InputException>(load);
        Assert.Contains(cause, error.Cause, StringComparison.Ordinal);
        var place = error.Location!;
        Assert.Equal(("table", line, column), (Path.GetFileName(place.File), place.Line, place.Column));
    }

    private static async Task<byte[]> ParquetAsync(double? secondLoad)
    {
        DataField[] fields =
            [new DataField<double?>("load"), new DataField<decimal>("share"), new DataField<string>("note")];
        var stream = new MemoryStream();
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream))
        {
            foreach (var (load, share) in new[] { (1234.5, 0.123m), (secondLoad, 0.5m) })
            {
                using var group = writer.CreateRowGroup();
                await group.WriteAsync<double>(fields[0], new[] { load }.AsMemory());
                await group.WriteAsync<decimal>(fields[1], new[] { share }.AsMemory());
                await group.WriteAsync(fields[2], new[] { "1.5" });
            }
        }

        return stream.ToArray();
    }

    internal static byte[] Workbook(params string[][][] sheets)
    {
        const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Each<T>(IEnumerable<T> items, Func<T, int, string> write) =>
            string.Concat(items.Select((item, i) => write(item, i + 1)));
        static string Cell(string text) => text[0] == '#' ? $" t=\"e\"><v>{text}</v>"
            : text[0] == '=' ? $"><f>{text[1..]}</f><v></v>"
            : char.IsDigit(text[^1]) ? $"><v>{text}</v>"
            : $" t=\"inlineStr\"><is><t>{text}</t></is>";
        static string Row(string[] cells, int r) =>
            $"<row r=\"{r}\">{Each(cells, (cell, c) => $"<c r=\"{(char)('@' + c)}{r}\"{Cell(cell)}</c>")}</row>";
        var stream = new MemoryStream();
        using (var zip = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var part = zip.CreateEntry(name).Open();
                part.Write(Encoding.UTF8.GetBytes(xml));
            }

            var names = Each(sheets, (_, i) => $"<sheet name=\"S{i}\" sheetId=\"{i}\" r:id=\"r{i}\"/>");
            Add("xl/workbook.xml", $"<workbook {Main} xmlns:r=\"{Relations}\"><sheets>{names}</sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels",
                "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">" +
                Each(sheets, (_, i) =>
                    $"<Relationship Id=\"r{i}\" Type=\"{Relations}/worksheet\" Target=\"worksheets/s{i}.xml\"/>") +
                "</Relationships>");
            foreach (var (i, sheet) in sheets.Index())
            {
                var rows = Each(sheet, (row, r) => row.Length == 0 ? "" : Row(row, r));
                Add($"xl/worksheets/s{i + 1}.xml", $"<worksheet {Main}><sheetData>{rows}</sheetData></worksheet>");
            }
        }

        return stream.ToArray();
    }

    private TableScenarios Load(string text, string keys = "", string uses = "load + share") =>
        Load(Encoding.UTF8.GetBytes(text), keys, uses);

    private TableScenarios Load(byte[] bytes, string keys = "", string uses = "load + share") =>
        (TableScenarios)ModelOf(bytes, keys, uses).Scenarios!;

    private Model ModelOf(byte[] bytes, string keys = "", string uses = "load + share")
    {
        File.WriteAllBytes(Path.Combine(folder.FullName, "table"), bytes);
        var text = $"variables: {{x: }}\nscenarios: {{file: table{keys}}}\nminimize: mean(x*({uses}))";
        return ModelFile.Parse(text, Path.Combine(folder.FullName, "m.yaml")).Model;
    }
}
