using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Modeling.Results;

/// <summary>Turns the variables of a result into a point of a model, and back.</summary>
internal static class Decisions
{
    public static string EntryName(Variable variable, int entry) =>
        LabelText.EntryName(variable.Name, variable.IsVector, variable.Labels, entry);

    /// <summary>The decision at a point.</summary>
    public static List<VariableValue> At(Model model, double[] point)
    {
        List<VariableValue> decision = [];
        var first = 0;
        foreach (var variable in model.Variables)
        {
            var value = new VariableValue(variable.Name, variable.IsVector, point[first..(first + variable.Size)]);
            decision.Add(value with { Sets = variable.Sets, Labels = variable.Labels });
            first += variable.Size;
        }

        return decision;
    }

    public static double[] PointOf(SolveResult result) => [.. result.Variables.SelectMany(variable => variable.Values)];

    public static Model StartingAt(Model model, double[] point)
    {
        List<Variable> variables = [];
        var first = 0;
        foreach (var variable in model.Variables)
        {
            variables.Add(variable with { Start = point[first..(first + variable.Size)] });
            first += variable.Size;
        }

        return model with { Variables = variables };
    }
}
