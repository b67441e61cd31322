using System.Globalization;
using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;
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

    /// <summary>The size of an entry of <c>random</c>; null if it is not a vector.</summary>
    public static int? SizeOf(YamlItem input, string name, Binder binder) =>
        binder.Size((input as YamlMap)?.Allowing("size", "distribution")["size"], name);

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
        return new SampledScenarios(count, overrides.Seed ?? seed, [.. used.Select(i => columns[i])], correlation);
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
        var size = SizeOf(item, name, binder);
        var text = item is YamlMap fields ? fields["distribution"] : item;
        if (text is null)
            throw item.Error($"{name} needs a 'distribution'");
        var formula = FormulaParser.Parse(text.AsScalar($"the distribution of {name}"));
        var distributions = ReadDistributions(formula, size);
        if (columns.Count + distributions.Length > Limits.VectorSize)
            throw item.Error($"the random inputs have more than the limit of {Limits.VectorSize} entries");
        var leaves = Enumerable.Range(columns.Count, distributions.Length).Select(binder.Graph.Column).ToList();
        columns.AddRange(distributions.Select((distribution, i) =>
            new SampledColumn(size is null ? name : $"{name}[{i + 1}]", distribution)));
        return size is null ? new(leaves[0]) : Value.Vector(leaves);
    }

    // A vector's entries share one distribution, unless a list gives each its own parameter.
    private Distribution[] ReadDistributions(Syntax formula, int? size)
    {
        if (formula is not CallSyntax call)
        {
            var cause = $"expected a distribution such as normal(0, 1), but found {formula.Quoted}";
            throw formula.Error($"{cause}; formulas go under 'define'");
        }

        if (DistributionFamilies.Find(call.Name) is not { } family)
        {
            var hint = Spelling.Suggest(call.Name, DistributionFamilies.All.Select(known => known.Name));
            throw call.Error($"unknown distribution {Spelling.Quote(call.Name)}{hint}");
        }

        if (call.Arguments.Count != family.Parameters.Length)
            throw call.Error($"{call.Quoted} has the wrong arguments; write {family.Usage}");
        var arguments = call.Arguments
            .Select((argument, i) => binder.Constants(argument, Scope.Model, family.Parameters[i]))
            .ToList();
        Distribution Make(IEnumerable<Value> values)
        {
            double[] numbers = [.. values.SelectMany(value => value.Flatten()).Select(node => node.Value)];
            return family.Objection(numbers) is { } objection
                ? throw call.Error($"in {call.Quoted}, {objection}")
                : family.Create(numbers);
        }

        if (family.TakesLists && !arguments.TrueForAll(list => IsList(list, arguments[0].Items.Length)))
            throw call.Error($"{family.Usage} needs lists of numbers that have the same length");
        if (family.TakesLists || arguments.TrueForAll(argument => argument.Node is not null))
            return [.. Enumerable.Repeat(Make(arguments), size ?? 1)];
        if (arguments.Exists(argument => argument.Node is null && !IsList(argument, size)))
        {
            const string Kinds = "a number, or for a vector a list as long as its 'size'";
            throw call.Error($"each parameter of {family.Usage} must be {Kinds}");
        }

        Distribution OfEntry(int i) => Make(arguments.Select(value => value.Node is null ? value.Items[i] : value));
        return [.. Enumerable.Range(0, size!.Value).Select(OfEntry)];
    }

    private static bool IsList(Value value, int? length) => value.Height == 1 && value.Items.Length == length;

    private Correlation? ReadCorrelation()
    {
        const string Parts = "'of', a list of random inputs, and 'matrix', with a row for each of them";
        if (section["correlation"]?.AsMap("'correlation'").Allowing("of", "matrix") is not { } fields)
            return null;
        if (fields["of"] is not { } of || fields["matrix"] is not { } matrix)
            throw fields.Error($"a correlation needs {Parts}");
        string[] names = [.. ((of as YamlList)?.Items ?? [of]).SelectMany(ColumnsOf)];
        if (names.Length is < 2 or > Correlation.MostColumns || names.Distinct().Count() < names.Length)
            throw of.Error($"'of' must name from 2 to {Correlation.MostColumns} different random inputs");

        // One number is the correlation of every pair.
        var rows = binder.Constants(matrix, "the correlation matrix");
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

    private IEnumerable<string> ColumnsOf(YamlItem item)
    {
        var formula = FormulaParser.Parse(item.AsScalar("a correlated input"));
        var value = formula is NameSyntax name && inputs.TryGetValue(name.Name, out var input)
            ? binder.Names.ValueOf(input, name)
            : binder.Evaluate(formula, Scope.Model);
        return value.Flatten().Select(node =>
            node.Operation == Leaf.Column
                ? columns[node.Index].Name
                : throw formula.Error($"{formula.Quoted} is not a random input"));
    }
}
