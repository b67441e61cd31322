using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Client.Building;

/// <summary>Collects the scenarios of a model that is built in C#: either columns in memory, or random inputs.</summary>
internal sealed class ScenarioBuilder
{
    private const string NotBoth = "a model has either columns of data or random inputs, and not both";

    private readonly List<string> names = [];
    private readonly List<double[]> columns = [];
    private readonly List<SampledColumn> inputs = [];

    public double[]? Weights { get; set; }

    public (long Count, long Seed)? Sample { get; set; }

    public int AddColumn(string name, double[] values)
    {
        if (inputs.Count > 0)
            throw new InputException(NotBoth);
        if (values.Length == 0)
            throw new InputException($"the column {Spelling.Quote(name)} is empty");
        if (columns is [var first, ..] && first.Length != values.Length)
            throw new InputException($"the column {Spelling.Quote(name)} has {values.Length} numbers, "
                + $"and {Spelling.Quote(names[0])} has {first.Length}");
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var row)
            throw new InputException($"the column {Spelling.Quote(name)} has no finite number in scenario {row + 1}");
        var index = AddName(name);
        columns.Add(values);
        return index;
    }

    public int AddRandom(string name, Marginal distribution)
    {
        var index = columns.Count == 0 ? AddName(name) : throw new InputException(NotBoth);
        inputs.Add(new SampledColumn(name, distribution.Distribution));
        return index;
    }

    public ScenarioSource? Build()
    {
        if (Weights is not null && columns.Count == 0)
            throw new InputException("Weights are for columns of data, and there is none");
        if (columns.Count > 0)
            return Sample is null
                ? Table()
                : throw new InputException("Sample is for random inputs, and this model has columns of data");
        if (inputs.Count == 0)
            return null;
        return Sample is { Count: > 0 } sample
            ? new SampledScenarios(sample.Count, (ulong)sample.Seed, [.. inputs])
            : throw new InputException("random inputs need a number of scenarios, at least 1; call Sample");
    }

    private int AddName(string name)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        if (names.Contains(name))
            throw new InputException($"there are data called {Spelling.Quote(name)} already");
        names.Add(name);
        return names.Count - 1;
    }

    private TableScenarios Table()
    {
        if (Weights is not { } weights)
            return new TableScenarios([.. names], [.. columns], columns[0].Length);
        if (weights.Length != columns[0].Length)
            throw new InputException($"there are {weights.Length} weights for {columns[0].Length} scenarios");
        var total = weights.Sum();
        if (!Array.TrueForAll(weights, weight => weight >= 0) || total is not (> 0 and < double.PositiveInfinity))
            throw new InputException("weights must be finite and not negative, and one at least must be above 0");

        var shares = Array.ConvertAll(weights, weight => weight / total);
        double[] Kept(double[] column) => [.. column.Where((_, row) => shares[row] > 0)];
        return new TableScenarios([.. names], [.. columns.Select(Kept)], shares.Count(share => share > 0), Kept(shares));
    }
}
