using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Studies.Points;

/// <summary>Converts between a decision, which names its variables, and a point, which lists their entries.</summary>
internal static class DecisionPoint
{
    /// <summary>The point of a decision that gives every variable of the model, in any order, and no other.</summary>
    public static double[] Of(Model model, IReadOnlyList<VariableValue> decision)
    {
        ArgumentNullException.ThrowIfNull(decision);
        var given = decision.ToLookup(value => value.Name);
        var names = model.Variables.Select(variable => variable.Name).ToList();
        if (given.Select(values => values.Key).Except(names).FirstOrDefault() is { } unknown)
        {
            var suggestion = Spelling.Suggest(unknown, names);
            throw new InputException($"the model has no variable {Spelling.Quote(unknown)}{suggestion}");
        }

        return [.. model.Variables.SelectMany(variable => EntriesOf(variable, [.. given[variable.Name]]))];
    }

    /// <summary>The decision at a point.</summary>
    public static List<VariableValue> Named(Model model, double[] point)
    {
        var decision = new List<VariableValue>();
        var first = 0;
        foreach (var variable in model.Variables)
        {
            decision.Add(new(variable.Name, variable.IsVector, point[first..(first + variable.Size)]));
            first += variable.Size;
        }

        return decision;
    }

    private static IReadOnlyList<double> EntriesOf(Variable variable, VariableValue[] given)
    {
        var name = Spelling.Quote(variable.Name);
        if (given is not [{ Values: var entries }])
            throw new InputException($"the decision must give {name} once, but gives it {given.Length} times");
        if (entries.Count != variable.Size)
            throw new InputException($"{name} has {entries.Count} entries here, and {variable.Size} in the model");
        if (!entries.All(double.IsFinite))
            throw new InputException($"the decision gives {name} a value that is not a finite number");
        return entries;
    }
}
