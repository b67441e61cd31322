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
        var next = 0;
        var variables = model.Variables.Select(variable => variable with { Start = point[next..(next += variable.Size)] });
        return model with { Variables = [.. variables] };
    }
}
