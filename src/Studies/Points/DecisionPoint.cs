using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Studies.Points;

/// <summary>Turns a decision, which names its variables, into a point, which lists their entries.</summary>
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

    private static IReadOnlyList<double> EntriesOf(Variable variable, VariableValue[] given)
    {
        var name = Spelling.Quote(variable.Name);
        if (given is not [var value])
            throw new InputException($"the decision must give {name} once, but gives it {given.Length} times");
        var entries = new EntryMatching(variable, value).Arrange(isStart: false);
        if (!entries.All(double.IsFinite))
            throw new InputException($"the decision gives {name} a value that is not a finite number");
        return entries;
    }
}
