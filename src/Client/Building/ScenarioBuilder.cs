using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Client.Building;

/// <summary>Collects the scenarios of a model that is built in C#: columns in memory, or random inputs.</summary>
internal sealed class ScenarioBuilder
{
    private const string NotBoth = "a model has either columns of data or random inputs, and not both";

    private readonly List<string> names = [];
    private readonly List<double[]> columns = [];
    private readonly List<SampledColumn> inputs = [];
    private readonly Dictionary<Node, string> inputNames = [];
    private readonly HashSet<string> taken = [];
    private Correlation? correlation;
    private TableScenarios? firstTable;

    public ParameterLimits ParameterLimits { get; } = new();

    public double[]? Weights { get; set; }

    public (long Count, long Seed)? Sample { get; set; }

    public SamplingMethod? Method { get; set; }

    public int AddColumn(string name, double[] values)
    {
        if (inputs.Count > 0)
            throw new InputException(NotBoth);
        var column = $"the column {Spelling.Quote(name)}";
        if (values.Length == 0)
            throw new InputException($"{column} is empty");
        if (columns is [var first, ..] && first.Length != values.Length)
        {
            var other = $"{Spelling.Quote(names[0])} has {first.Length}";
            throw new InputException($"{column} has {values.Length} numbers, and {other}");
        }

        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var row)
            throw new InputException($"{column} has no finite number in scenario {row + 1}");
        var index = AddName(name);
        columns.Add(values);
        return index;
    }

    /// <summary>Adds the columns of a table whose scenarios have names, and gives their indices.</summary>
    public List<int> AddTable(TableScenarios table)
    {
        firstTable ??= table;
        var hasSameWeights = (table.Probabilities ?? []).SequenceEqual(firstTable.Probabilities ?? []);
        if (!hasSameWeights || !table.Names!.SequenceEqual(firstTable.Names!))
        {
            var cause = $"the scenarios, their order or their weights differ from those of {firstTable.FileName}";
            throw new InputException(cause, new(table.FileName!));
        }

        Weights = table.Probabilities ?? Weights;
        return [.. table.Columns.Zip(table.Values, AddColumn)];
    }

    /// <summary>Adds a random input, and gives its value.</summary>
    public Node AddRandom(string name, Marginal distribution, Graph graph)
    {
        ArgumentNullException.ThrowIfNull(distribution);
        if (distribution.Graph is { } other && other != graph)
            throw new InputException($"the distribution of {Spelling.Quote(name)} uses another model's variables");
        if (columns.Count > 0)
            throw new InputException(NotBoth);
        var index = AddName(name);
        inputs.Add(SampledColumn.Of(name, distribution.Input));
        ParameterLimits.Add(distribution.Input, name, null);
        var value = distribution.Input.ValueOf(graph.Column(index));
        inputNames[value] = name;
        return value;
    }

    /// <param name="values">The inputs, as <see cref="AddRandom"/> gave them.</param>
    /// <param name="matrix">The correlations of their normal scores.</param>
    public void Correlate(List<Node> values, double[,] matrix)
    {
        var n = values.Count;
        if (columns.Count > 0)
            throw new InputException("Correlate is for random inputs, and this model has columns of data");
        if (!values.TrueForAll(inputNames.ContainsKey))
            throw new InputException("Correlate takes random inputs as Random gives them, and no other expression");
        if (correlation is not null)
            throw new InputException("there is a correlation already; give all correlated inputs in one call");
        if (n is < 2 or > Correlation.MostColumns || values.Distinct().Count() < n)
            throw new InputException($"Correlate takes from 2 to {Correlation.MostColumns} different random inputs");
        if (matrix.GetLength(0) != n || matrix.GetLength(1) != n)
            throw new InputException($"the correlation matrix must have {n} rows of {n} numbers, one for each input");

        var correlated = values.ConvertAll(value => inputNames[value]);
        double[] entries = [.. matrix.Cast<double>()];
        if (Correlation.Objection(correlated, entries) is { } objection)
            throw new InputException(objection);
        correlation = new Correlation(correlated, entries);
    }

    public ScenarioSource? Build()
    {
        if (Weights is not null && columns.Count == 0)
            throw new InputException("Weights are for columns of data, and there is none");
        if (Sample is not null && columns.Count > 0)
            throw new InputException("Sample is for random inputs, and this model has columns of data");
        if (Method is not null && columns.Count > 0)
            throw new InputException("Sampling is for random inputs, and this model has columns of data");
        if (columns.Count > 0)
            return Table();
        if (inputs.Count == 0)
            return null;
        var method = Method ?? SamplingMethod.Auto;
        return Sample is { Count: > 0 } sample
            ? new SampledScenarios(sample.Count, (ulong)sample.Seed, [.. inputs], correlation) { Method = method }
            : throw new InputException("random inputs need a number of scenarios, at least 1; call Sample");
    }

    private int AddName(string name)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        if (!taken.Add(name))
            throw new InputException($"there are data called {Spelling.Quote(name)} already");
        names.Add(name);
        return names.Count - 1;
    }

    private TableScenarios Table()
    {
        if (Weights is not { } weights)
            return new TableScenarios([.. names], [.. columns], columns[0].Length) { Names = firstTable?.Names };
        if (weights.Length != columns[0].Length)
            throw new InputException($"there are {weights.Length} weights for {columns[0].Length} scenarios");
        var total = weights.Sum();
        if (!Array.TrueForAll(weights, weight => weight >= 0) || total is not (> 0 and < double.PositiveInfinity))
            throw new InputException("weights must be finite and not negative, and one at least must be above 0");

        var shares = Array.ConvertAll(weights, weight => weight / total);
        double[] Kept(double[] column) => [.. column.Where((_, row) => shares[row] > 0)];
        var probabilities = Kept(shares);
        return new TableScenarios([.. names], [.. columns.Select(Kept)], probabilities.Length, probabilities)
        {
            Names = firstTable?.Names!.Where((_, row) => shares[row] > 0).ToArray(),
        };
    }
}
