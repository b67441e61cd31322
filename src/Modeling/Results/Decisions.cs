using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Modeling.Results;

/// <summary>Turns the variables of a result into a point of a model.</summary>
internal static class Decisions
{
    public static string EntryName(Variable variable, int entry) =>
        variable.IsVector ? $"{variable.Name}[{entry + 1}]" : variable.Name;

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
