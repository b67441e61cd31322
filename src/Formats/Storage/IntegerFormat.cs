using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.Storage;

/// <summary>Which variables of a stored model are integer: a flag for each, stage by stage.</summary>
internal static class IntegerFormat
{
    public static void Write(BinaryWriter writer, Model model)
    {
        foreach (var variable in model.AllVariables())
            writer.Write(variable.IsInteger);
    }

    /// <summary>The model that was just read, with its integer variables.</summary>
    public static Model Read(BinaryReader reader, Model model)
    {
        Variable[] Flagged(IEnumerable<Variable> variables) =>
            [.. variables.Select(variable => variable with { IsInteger = reader.ReadBoolean() })];
        var first = Flagged(model.Variables);
        SecondStage[] stages = [.. model.SecondStages.Select(s => s with { Variables = Flagged(s.Variables) })];
        return model with { Variables = first, SecondStages = stages };
    }
}
