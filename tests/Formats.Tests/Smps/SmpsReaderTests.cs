using System.IO.Compression;
using System.Text;
using CompositeOpt.Formats.Smps;
using CompositeOpt.Modeling.Scenarios;
using static CompositeOpt.Tests.Newsvendor;

namespace CompositeOpt.Formats.Tests.Smps;

public class SmpsReaderTests
{
    private const string ThreeScenarios =
        "SCENARIOS\n SC A 'ROOT' 0.5 ONE\n Y COST -4\n SC B A 0.25 TWO\n B DEMAND 5\n SC C ROOT 0.25 TWO";

    [Theory]
    [InlineData(Demands, -25)]
    [InlineData("INDEP DISCRETE ADD\n RHS DEMAND -5 0.5\n RHS DEMAND 5 0.5", -25)]
    [InlineData("INDEP DISCRETE MULTIPLY\n RHS DEMAND 2 0.5\n RHS DEMAND 4 0.5", -75)]
    [InlineData($"{Demands}\nINDEP DISCRETE ADD\n RHS DEMAND 10 1", -45)]
    [InlineData($"{Demands}\n Y COST -2 0.5\n Y COST -6 0.5", -40)]
    [InlineData($"{Demands}\n B DEMAND 99 0", -25)]
    [InlineData("INDEP DISCRETE\n UP BND Y 4 TWO 0.5\n UP BND Y 12 TWO 0.5", -12)]
    [InlineData("INDEP DISCRETE\n X STOCK -1 0.5\n X STOCK -0.5 0.5", -18.75)]
    [InlineData("INDEP DISCRETE\n Y DEMAND 1 0.5\n Y DEMAND 3 0.5", -15)]
    [InlineData("INDEP DISCRETE\n B COST 2 0.5\n B COST 4 0.5", -33)]
    [InlineData("BLOCKS DISCRETE\n BL K TWO 0.5\n B DEMAND 10\n Y COST -4\n BL K TWO 0.5\n B DEMAND 20", -40)]
    [InlineData(ThreeScenarios, -31.25)]
    public void Each_kind_of_randomness_gives_its_known_optimum(string sections, double optimum) =>
        Assert.Equal(optimum, Optimum(Read(stoch: Stoch(sections))), 1e-9);

    [Theory]
    [InlineData("ENDATA", "BOUNDS\n UP BND X 12\nENDATA", -21)]
    [InlineData("ENDATA", "BOUNDS\n FX X 30\n MI BND Y\nENDATA", -15)]
    [InlineData("ENDATA", "RANGES\n R LIMIT -60\nENDATA", -5)]
    [InlineData("ENDATA", "    B COST -7\n    OTHER LIMIT 1\nENDATA", -18)]
    [InlineData("ROWS", "OBJSENSE\n    MAX\nROWS", 100)]
    [InlineData("ROWS", "OBJNAME COST\nROWS\n N  SPARE", -25)]
    [InlineData("100.0", "1e30", -25)]
    [InlineData("-3.0", "−.3D+01", -25)]
    [InlineData("\n    ", "\n", -25)]
    public void Each_feature_of_the_core_gives_its_known_optimum(string old, string replacement, double optimum) =>
        Assert.Equal(optimum, Optimum(Read(CoreText.Replace(old, replacement))), 1e-9);

    [Theory]
    [InlineData(5, 50)]
    [InlineData(-5, 45)]
    public void The_sign_of_a_range_picks_the_side_of_an_equality(int range, double bought)
    {
        var equality = CoreText.Replace("L  LIMIT", "E  LIMIT").Replace("100.0", "50");
        var ranged = equality.Replace("ENDATA", $"RANGES\n R LIMIT {range}\nENDATA");
        Assert.Equal(bought - 45, Optimum(Read(ranged)), 1e-9);
    }

    [Theory]
    [InlineData("worst", -20)]
    [InlineData("cvar:0.2", -21.25)]
    [InlineData("mean-cvar:0.2:0.5", -22)]
    [InlineData("tv:0.1", -22)]
    [InlineData("semideviation:0.4", -22)]
    [InlineData("entropic:0", -25)]
    public void A_risk_measure_applies_to_the_loss_under_either_sense(string risk, double optimum)
    {
        var profit = CoreText.Replace("COST      1.0", "COST      -1.0").Replace("-3.0", "3.0");
        Assert.Equal(optimum, Optimum(Read(options: new() { Risk = risk })), 1e-9);
        Assert.Equal(-optimum, Optimum(Read(profit, options: new() { Risk = risk, Maximize = true })), 1e-9);
    }

    [Theory]
    [InlineData("LO B X 2", 2, double.PositiveInfinity)]
    [InlineData("LI B X 2", 2, double.PositiveInfinity)]
    [InlineData("UP B X 2", 0, 2)]
    [InlineData("UI B X 2", 0, 2)]
    [InlineData("UP B X -2", double.NegativeInfinity, -2)]
    [InlineData("FX B X 2", 2, 2)]
    [InlineData("BV B X", 0, 1)]
    [InlineData("UP B X 2\n FR B X", double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData("UP B X 2\n MI B X", double.NegativeInfinity, 2)]
    [InlineData("FX B X 2\n PL B X", 2, double.PositiveInfinity)]
    public void Each_type_of_bound_sets_its_own_sides(string lines, double lower, double upper)
    {
        var core = CoreText.Replace("ENDATA", $"BOUNDS\n {lines}\nENDATA");
        var x = Read(core, options: new() { Relax = true }).Variables[0];
        Assert.Equal((lower, upper), (x.Lower[0], x.Upper[0]));
    }

    [Fact]
    public void Fixed_format_allows_blanks_in_names()
    {
        static string Spaced(string text) => text.Replace("DEMAND", "DEM ND").Replace("X    ", "X 1  ");
        var model = Read(Spaced(CoreText), Spaced(Time), Stoch(Spaced(Demands)));
        Assert.Equal(("X 1", -25), (model.Variables[0].Name, Optimum(model)));
    }

    [Fact]
    public void An_explicit_time_file_needs_no_order()
    {
        const string Members = "ROWS\n LIMIT ONE\n STOCK TWO\n DEMAND TWO\nCOLUMNS\n Y TWO\n X ONE";
        var reordered = CoreText.Replace(" L  LIMIT\n", "").Replace("COLUMNS", " L  LIMIT\nCOLUMNS");
        Assert.Equal(-25, Optimum(Read(reordered, $"TIME\nPERIODS EXPLICIT\n ONE\n TWO\n{Members}\nENDATA")));
    }

    [Theory]
    [InlineData("Y         DEMAND", "Y         DEMAMD", "n.cor:11", "did you mean 'DEMAND'")]
    [InlineData("-3.0", "-3,0", "n.cor:10", "decimal mark")]
    [InlineData("RHS\n", "    Y  DEMAND 2\nRHS\n", "n.cor:12", "another value on line 11")]
    [InlineData("RHS\n", "    Y  LIMIT 2\nRHS\n", "n.cor:12", "first-stage row LIMIT uses")]
    [InlineData("15.0\nENDATA", "15.0", "n.cor:13", "cut short")]
    [InlineData("15.0\n", "15.0\nBOUNDS\n LO B X 5\n UP B X 4\n", "n.cor:16", "leave it no value")]
    [InlineData("15.0\n", "15.0\nQUADOBJ\n", "n.cor:14", "linear program")]
    [InlineData("TWO\n", "TWO\n Y DEMAND THREE\n", "n.tim:5", "3 stages")]
    [InlineData("Y         STOCK                    TWO", "Z STOCK TWO", "n.tim:4", "unknown column 'Z'")]
    [InlineData("INDEP         DISCRETE", "CHANCE", "n.sto:2", "chance constraints")]
    [InlineData("DISCRETE", "GAMMA", "n.sto:2", "not supported")]
    [InlineData("0.5", "0.4", "n.sto:3", "sum to 0.8")]
    [InlineData("0.5", "-0.5", "n.sto:3", "between 0 and 1")]
    [InlineData("B         DEMAND", "B         LIMIT", "n.sto:3", "first stage")]
    public void A_fault_is_named_with_its_file_and_line(string old, string replacement, string place, string cause)
    {
        string Changed(string text) => text.Replace(old, replacement);
        var stoch = Stoch(Changed(Demands));
        var error = Assert.Throws<InputException>(() => Read(Changed(CoreText), Changed(Time), stoch));
        Assert.Equal(place, error.Location?.ToString());
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void A_seed_without_a_sample_gets_a_warning()
    {
        Assert.Contains("the seed is ignored", Assert.Single(Read(options: new() { Seed = 7 }).Warnings));
        Assert.Empty(Read(options: new() { Seed = 7, Samples = 10 }).Warnings);
    }

    [Fact]
    public void Probabilities_near_one_are_scaled_with_a_warning()
    {
        var model = Read(stoch: Stoch(Demands.Replace("0.5", "0.495")));
        Assert.Contains("sum to 0.99", Assert.Single(model.Warnings));
        Assert.Equal(-25, Optimum(model), 1e-9);
    }

    [Fact]
    public void Too_many_scenarios_are_counted_and_can_be_sampled()
    {
        var stoch = Stoch("BLOCKS DISCRETE ADD\n" + string.Concat(
            Enumerable.Range(0, 200).Select(k => $" BL K{k / 2} 0.5\n B DEMAND {k % 2}\n")));
        Assert.Contains("about 1.3e30 scenarios, too many to solve them all; draw a sample with --samples",
            Assert.Throws<InputException>(() => Read(stoch: stoch)).Cause);
        Assert.Equal(7, Read(stoch: stoch, options: new() { Samples = 7 }).Scenarios!.Count);
    }

    [Theory]
    [InlineData("NORMAL\n B DEMAND 15 TWO 4", 15, 4)]
    [InlineData("UNIFORM\n B DEMAND 12 TWO 18", 15, 3)]
    [InlineData("DISCRETE\n B DEMAND 10 0.1\n B DEMAND 20 0.9", 19, 9)]
    public void A_sample_has_its_distribution_and_depends_only_on_the_index(string lines, double mean, double variance)
    {
        var options = new SmpsOptions { Samples = 40_000, Seed = 3 };
        var scenarios = Read(stoch: Stoch($"INDEP {lines}"), options: options).Scenarios!;
        var all = new double[40_000];
        var some = new double[10];
        scenarios.Fill(new ScenarioRange(0, all.Length), all, all.Length);
        scenarios.Fill(new ScenarioRange(777, some.Length), some, some.Length);

        Assert.Equal(mean, all.Average(), 0.05);
        Assert.Equal(variance, all.Average(value => (value - mean) * (value - mean)), 0.05 * variance);
        Assert.Equal(all[777..787], some);
    }

    [Fact]
    public void A_core_file_finds_its_siblings_however_they_were_saved()
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        File.WriteAllText(Path.Combine(folder, "n.cor"), CoreText.ReplaceLineEndings("\r\n"), Encoding.Unicode);
        File.WriteAllText(Path.Combine(folder, "N.TIM"), Time.ReplaceLineEndings("\r"), Encoding.UTF8);
        using (var zipped = new GZipStream(File.Create(Path.Combine(folder, "n.sto.gz")), CompressionMode.Compress))
            zipped.Write(Encoding.ASCII.GetBytes(Stoch(Demands)));

        var model = SmpsReader.Read(SmpsFiles.Find([Path.Combine(folder, "n.cor")]), new());

        Directory.Delete(folder, recursive: true);
        Assert.Equal(-25, Optimum(model));
    }

    [Fact]
    public void Any_mutation_gives_a_model_or_a_located_error()
    {
        string[] originals =
        [
            CoreText.Replace("ENDATA", "RANGES\n R DEMAND 50\nBOUNDS\n UP BND Y 40\n FR BND X\nENDATA"),
            Time,
            Stoch($"{Demands}\n UP BND Y 9 1\nBLOCKS DISCRETE ADD\n BL K TWO 1\n Y COST 1 STOCK 2\n"
                + "SCENARIOS\n SC A ROOT 0.5 TWO\n X STOCK 2\n SC B A 0.5 TWO\n R DEMAND 3"),
        ];
        var written = originals.SelectMany(text => text.Split(' ', '\n')).Distinct();
        string[] words = [.. written, "\n", "1e30", "-1e30", "0", "nan", "'MARKER'", "FX", "NORMAL"];
        var random = new Random(1);
        var read = 0;
        for (var trial = 0; trial < 6000; trial++)
        {
            string[] texts = [.. originals];
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                ref var text = ref texts[random.Next(3)];
                var pieces = text.Split(random.Next(2) == 0 ? " " : "\n");
                var piece = pieces[random.Next(pieces.Length)];
                var at = Math.Max(text.IndexOf(piece, random.Next(text.Length + 1), StringComparison.Ordinal), 0);
                text = text.Remove(at, Math.Min(piece.Length, text.Length - at))
                    .Insert(at, random.Next(3) == 0 ? "" : words[random.Next(words.Length)]);
            }

            try
            {
                var scenarios = Read(texts[0], texts[1], texts[2]).Scenarios!;
                scenarios.Fill(new ScenarioRange(0, 1), new double[scenarios.Columns.Count + 1], 1);
                read++;
            }
            catch (InputException error)
            {
                Assert.NotNull(error.Location);
            }
        }

        Assert.InRange(read, 200, 5000);
    }
}
