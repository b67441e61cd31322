using System.Reflection;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Tests.Storage;

public sealed class ModelFormatTests
{
    /// <summary>The model of the fixture <c>model-1.bin</c>, which has something of every kind.</summary>
    internal const string Text = """
        name: Everything
        variables: {x: {size: 2, lower: 0, upper: 5}, z: {start: 1}}
        scenarios: {count: 100, seed: 9, random: {d: "gamma(2, 3)", e: "discrete([1, 2], [0.25, 0.75])"}}
        simulators: {flow: {outputs: 2}}
        recourse:
          later:
            variables: {y: {lower: 0}}
            minimize: 2*y
            subject_to: [y >= d - sum(x)]
        maximize: -cvar(later, 0.9) - mean(sum(flow(z, e))) - dc(z^2, abs(z))
        subject_to:
          - bpf(max(d - 9*x[1], e - x[2])) <= 0.1
          - sparse(x, 1)
        """;

    private static readonly Model Everything = ModelFile.Parse(Text, "everything.yaml").Model;

    [Fact]
    public void A_model_of_the_first_format_opens_as_the_model_that_it_was()
    {
        var model = Read(Fixture.Bytes("model-1.bin"));
        Assert.Equal(("Everything", true), (model.Name, model.Maximize));
        Assert.Equal((100, 2), (model.Scenarios!.Count, model.Constraints.Count));
        Assert.Equal(new SourceLocation("everything.yaml", 12, 5), model.Constraints[0].Origin.Location);
        Assert.Equal("later", Assert.Single(model.SecondStages).Name);
        Assert.Equal(Numbers(Everything.Scenarios!, new(0, 100)), Numbers(model.Scenarios, new(0, 100)));
    }

    [Fact]
    public void Reading_a_model_back_changes_nothing()
    {
        var bytes = ModelFormat.Write(Everything);
        Assert.Equal(bytes, ModelFormat.Write(Read(bytes)));
    }

    [Fact]
    public void The_format_holds_every_part_of_a_model() => Assert.Equal(
        ["Constraints", "Maximize", "Name", "Objective", "Scenarios", "SecondStages", "Variables", "Warnings"],
        typeof(Model).GetProperties().Where(IsData).Select(part => part.Name).Order());

    private static bool IsData(PropertyInfo part) => part.CanWrite && !part.PropertyType.IsSubclassOf(typeof(Delegate));

    [Fact]
    public void Every_relation_and_kind_of_step_can_be_stored()
    {
        var relations = Enum.GetValues<Relation>();
        var first = Everything.Constraints[0];
        var model = Everything with { Constraints = [.. relations.Select(each => first with { Relation = each })] };
        Assert.Equal(relations, Read(ModelFormat.Write(model)).Constraints.Select(constraint => constraint.Relation));

        var steps = Enum.GetValues<StepKind>();
        var blank = Activator.CreateInstance<Iteration>();
        var packed = IterationLog.Pack([.. steps.Select(step => blank with { Step = step })]);
        Assert.Equal(steps, IterationLog.Unpack(packed).Select(iteration => iteration.Step));
    }

    [Theory]
    [InlineData("name: Everything", "# A comment.\nname: Another", true)]
    [InlineData("seed: 9", "seed: 8", false)]
    [InlineData("2*y", "3*y", false)]
    [InlineData("upper: 5", "upper: 6", false)]
    [InlineData("flow", "flux", false)]
    public void The_fingerprint_is_of_the_mathematics_alone(string old, string changed, bool isSame)
    {
        var other = ModelFile.Parse(Text.Replace(old, changed), "other.yaml").Model;
        Assert.Equal(isSame, ModelFormat.Fingerprint(Everything) == ModelFormat.Fingerprint(other));
    }

    [Fact]
    public void A_stored_table_fetches_only_the_chunks_that_are_asked_for()
    {
        static double[] Multiples(double step) => [.. Enumerable.Range(0, 100_000).Select(i => i * step)];
        double[][] columns = [Multiples(1), Multiples(2)];
        var table = new TableScenarios(["d", "e"], columns, 100_000, [.. Enumerable.Repeat(1e-5, 100_000)]);
        var chunked = ModelFormat.Chunked(Everything with { Scenarios = table });
        var source = (ChunkedTable)chunked.Scenarios!;
        var fetched = new List<int>();
        var stored = ModelFormat.Read(ModelFormat.Write(chunked), hash =>
        {
            fetched.Add(source.Hashes.ToList().IndexOf(hash));
            return source.Chunk(fetched[^1]);
        }).Scenarios!;

        Assert.Equal(Numbers(table, new(60_000, 10_000)), Numbers(stored, new(60_000, 10_000)));
        Assert.Equal([1, 2], fetched);
        Assert.Equal(table.Range(1), stored.Range(1));
    }

    [Fact]
    public void Damaged_bytes_give_a_model_or_an_input_error()
    {
        var bytes = ModelFormat.Write(Everything);
        var random = new Random(1);
        var refused = 0;
        for (var trial = 0; trial < 3000; trial++)
        {
            var damaged = bytes[..(trial % 10 == 0 ? random.Next(1, bytes.Length) : bytes.Length)];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() => Read(damaged));
            Assert.True(error is null or InputException, error?.ToString());
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 300, 3000);
    }

    [Fact]
    public void A_later_format_is_refused_as_such()
    {
        var error = Assert.Throws<InputException>(() => Read([99, 0, 0, 0]));
        Assert.Contains("later version", error.Message, StringComparison.Ordinal);
    }

    private static Model Read(byte[] bytes) =>
        ModelFormat.Read(bytes, _ => throw new InvalidOperationException("There is no table."));

    private static double[] Numbers(ScenarioSource source, ScenarioRange range)
    {
        var numbers = new double[range.Count * (source.Columns.Count + 1)];
        source.Fill(range, numbers, range.Count);
        return numbers;
    }
}
