using System.Globalization;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>Reads scenarios that are drawn from distributions.</summary>
internal sealed class SampleReader : ScenarioReader
{
    /// <summary>The largest sample, far beyond what a cluster could evaluate, so that only a slip is refused.</summary>
    private const long MostScenarios = 1_000_000_000_000;

    private readonly YamlMap section;
    private readonly Binder binder;
    private readonly ModelOverrides overrides;
    private readonly List<SampledColumn> columns = [];
    private readonly Dictionary<string, Meaning> inputs = [];
    private readonly Dictionary<Node, string> columnNames = [];

    public SampleReader(YamlMap section, Binder binder, ModelOverrides overrides)
    {
        this.section = section;
        this.binder = binder;
        this.overrides = overrides;
        foreach (var (key, item) in section["random"]!.AsMap("'random'").Entries)
        {
            var name = Names.Declared(key);
            inputs[name] = binder.Names.Add(new(name, "a random input", () => ReadInput(name, item)));
        }
    }

    /// <summary>What an entry of <c>random</c> is over.</summary>
    public static Shape ShapeOf(YamlItem input, string name, Binder binder) => input is YamlMap fields
        ? binder.ShapeOf(fields.Allowing("size", "over", "distribution", "lower", "upper"), name)
        : Shape.Scalar;

    public override ScenarioSource Load(IReadOnlyList<int> used, List<string> warnings)
    {
        long? written = section["count"] is { } item ? binder.Count(item, "the count", MostScenarios) : null;
        var count = overrides.Samples ?? written ?? throw section.Error("sampled scenarios need a 'count'");
        if (count is < 1 or > MostScenarios)
        {
            var shown = Binder.Show(count);
            throw new InputException($"the number of samples must be from 1 to {MostScenarios}, but is {shown}");
        }

        var seed = ReadSeed();
        var correlation = ReadCorrelation();
        return new SampledScenarios(count, overrides.Seed ?? seed, [.. used.Select(i => columns[i])], correlation)
        {
            Method = ReadMethod(),
        };
    }

    private SamplingMethod ReadMethod()
    {
        const string Rule = "the sampling must be auto, plain or importance";
        var written = section["sampling"]?.AsScalar("the sampling");
        return written?.Text.Trim() switch
        {
            null or "auto" => SamplingMethod.Auto,
            "plain" => SamplingMethod.Plain,
            "importance" => SamplingMethod.Importance,
            var other => throw written!.Error($"{Rule}, but is {Spelling.Quote(other)}"),
        };
    }

    private ulong ReadSeed()
    {
        if (section["seed"]?.AsScalar("the seed") is not { } text)
            return 1;
        if (ulong.TryParse(text.Text, CultureInfo.InvariantCulture, out var seed))
            return seed;
        var computed = binder.Integer(FormulaParser.Parse(text), Scope.Model, "the seed");
        return computed >= 0 ? (ulong)computed : throw text.Error("the seed must be 0 or more");
    }

    private Value ReadInput(string name, YamlItem item)
    {
        var shape = ShapeOf(item, name, binder);
        var distribution = new DistributionCall(name, item, binder);
        var first = columns.Count;
        if (first + shape.Size > Limits.VectorSize)
            throw item.Error($"the random inputs have more than the limit of {Limits.VectorSize} entries");
        var drawn = new SampledColumn[shape.Size];
        var values = distribution.Apply(Value.Over(shape, entry => binder.Graph.Column(first + entry)), (leaf, input) =>
        {
            var entry = shape.NameOf(name, leaf.Index - first);
            drawn[leaf.Index - first] = SampledColumn.Of(entry, input);
            ParameterLimits.Add(input, entry, distribution.Location);
            var value = input.ValueOf(leaf);
            columnNames[value] = entry;
            return value;
        });
        columns.AddRange(drawn);
        return values;
    }

    private static bool IsList(Value value, int? length) => value.Height == 1 && value.Items.Length == length;

    private Correlation? ReadCorrelation()
    {
        const string Parts = "'of', a list of random inputs, and 'matrix', with a row for each of them";
        if (section["correlation"]?.AsMap("'correlation'").Allowing("of", "matrix") is not { } fields)
            return null;
        if (fields["of"] is not { } of || fields["matrix"] is not { } matrix)
            throw fields.Error($"a correlation needs {Parts}");
        var correlated = ((of as YamlList)?.Items ?? [of]).Select(InputsOf).ToList();
        string[] names = [.. correlated.SelectMany(input => input.Flatten()).Select(node => columnNames[node])];
        if (names.Length is < 2 or > Correlation.MostColumns || names.Distinct().Count() < names.Length)
            throw of.Error($"'of' must name from 2 to {Correlation.MostColumns} different random inputs");

        // One number is the correlation of every pair.
        var rows = binder.Constants(matrix, "the correlation matrix");
        if (correlated is [{ DeclaredSet: SimpleSet set, Height: 1 }] && rows.IsLabelled())
            rows = InOrderOf(set, rows, matrix);
        var n = names.Length;
        if (rows.Node is null && (rows.Items.Length != n || !rows.Items.All(row => IsList(row, n))))
            throw matrix.Error($"the correlation matrix must have {n} rows of {n} numbers, one for each input in 'of'");
        double[] entries = rows.Node is { } common
            ? [.. Enumerable.Range(0, n * n).Select(k => k / n == k % n ? 1 : common.Value)]
            : [.. rows.Flatten().Select(entry => entry.Value)];
        if (Correlation.Objection(names, entries) is { } objection)
            throw matrix.Error(objection);
        return new(names, entries);
    }

    private static Value InOrderOf(SimpleSet set, Value rows, YamlItem matrix)
    {
        var square = new Shape([set, set], matrix.Location);
        var entries = Binder.Entries(rows, square, matrix, "the correlation matrix");
        return Value.Over(square, entry => entries[entry]);
    }

    private Value InputsOf(YamlItem item)
    {
        var formula = FormulaParser.Parse(item.AsScalar("a correlated input"));
        var value = formula is NameSyntax name && inputs.TryGetValue(name.Name, out var input)
            ? binder.Names.ValueOf(input, name)
            : binder.Evaluate(formula, Scope.Model);
        return value.Flatten().All(columnNames.ContainsKey)
            ? value
            : throw formula.Error($"{formula.Quoted} is not a random input");
    }
}
