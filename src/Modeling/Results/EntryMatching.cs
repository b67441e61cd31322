using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Results;

/// <summary>Puts the values that a user gives for a variable in the order of its entries.</summary>
/// <param name="variable">The variable.</param>
/// <param name="given">The values: by label, or else in order.</param>
/// <param name="place">The file that they came from, if any.</param>
internal sealed class EntryMatching(Variable variable, VariableValue given, SourceLocation? place = null)
{
    /// <param name="isStart">Whether they are only a start, so that labels may have come or gone since.</param>
    public IReadOnlyList<double> Arrange(bool isStart)
    {
        if (given.Labels.Count > 0 && given.Labels.Count != given.Values.Count)
            throw Error($"has {given.Values.Count} values, but labels for {given.Labels.Count}");
        var isNestedList = given.Sets.Count == 0 && IsCounting(given.Labels);
        if (given.Labels.Count > 0 && !isNestedList)
            return ReferenceEquals(given.Labels, variable.Labels) ? given.Values : ByLabel(isStart);

        if (given.Values.Count != variable.Size)
            throw Error($"has {given.Values.Count} entries here, and {variable.Size} in the model");
        if (isNestedList && Sizes(given.Labels) != Sizes(variable.Labels))
            throw Error($"is {Sizes(given.Labels)} here, and {Sizes(variable.Labels)} in the model");
        return given.Values;
    }

    private static bool IsCounting(IReadOnlyList<IReadOnlyList<string>> labels) =>
        labels is [{ Count: > 1 } first, ..] && first.All(label => label == "1");

    private static string Sizes(IReadOnlyList<IReadOnlyList<string>> labels)
    {
        if (labels.Count == 0)
            return "a list";
        int Size(int index) => labels.Select(entry => entry.ElementAtOrDefault(index)).Distinct().Count();
        return string.Join(" by ", Enumerable.Range(0, labels[0].Count).Select(Size));
    }

    private double[] ByLabel(bool isStart)
    {
        if (variable.Labels.Count == 0)
            throw Error("has labels here, and none in the model");
        var arity = variable.Labels[0].Count;
        SimpleSet Component(int k) =>
            new(variable.Sets.ElementAtOrDefault(k) ?? "", [.. variable.Labels.Select(entry => entry[k]).Distinct()]);
        SimpleSet[] components = [.. Enumerable.Range(0, arity).Select(Component)];
        int[] Positions(IReadOnlyList<string> labels) => [.. labels.Select((label, k) => components[k].Find(label))];
        var entries = new TupleSet("", components, [.. variable.Labels.SelectMany(Positions)]);

        double[] values = [.. variable.Start];
        var isGiven = new bool[variable.Size];
        string? unknown = null;
        foreach (var (labels, value) in given.Labels.Zip(given.Values))
        {
            var entry = labels.Count == arity ? entries.Find(Positions(labels)) : -1;
            if (entry < 0)
            {
                unknown ??= Shape.Quote(labels);
                continue;
            }

            if (isGiven[entry])
                throw Error($"has two values for {Shape.Quote(variable.Labels[entry])}");
            isGiven[entry] = true;
            values[entry] = value;
        }

        if (unknown is not null && !(isStart && isGiven.Contains(true)))
            throw Error($"has no entry {unknown} in the model");
        if (!isStart && Array.IndexOf(isGiven, false) is >= 0 and var missing)
            throw Error($"has no value for {Shape.Quote(variable.Labels[missing])}");
        return values;
    }

    private InputException Error(string cause) => new($"{Spelling.Quote(variable.Name)} {cause}", place);
}
