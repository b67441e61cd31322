using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.Storage;

/// <summary>The labels of a stored model: those of each stage's variables, and then the scenarios' names.</summary>
internal static class LabelFormat
{
    public static bool HasLabels(Model model) =>
        model.AllVariables().Any(variable => variable.Labels.Count > 0) || NamesOf(model).Count > 0;

    /// <param name="writer">The writer.</param>
    /// <param name="model">The model, with its table in chunks.</param>
    /// <param name="writeText">Writes a text that may occur many times.</param>
    public static void Write(BinaryWriter writer, Model model, Action<string> writeText)
    {
        foreach (var variable in model.AllVariables())
        {
            writer.WriteList(variable.Sets, writeText);
            writer.WriteList(variable.Labels, labels => writer.WriteList(labels, writeText));
        }

        writer.WriteList(NamesOf(model), writer.Write);
    }

    /// <summary>The model that was just read, with its labels.</summary>
    public static Model Read(BinaryReader reader, Model model, Func<string> readText)
    {
        Variable Labelled(Variable variable)
        {
            var sets = reader.ReadList(readText);
            var labels = reader.ReadList(() => reader.ReadList(readText));
            var indices = sets.Length > 0 ? sets.Length : labels.FirstOrDefault()?.Length;
            var isComplete = labels.Length == variable.Size && labels.All(entry => entry.Length == indices);
            BinaryFormat.Require(indices is null || (indices > 0 && isComplete), "a variable's labels are incomplete");
            return variable with { Sets = sets, Labels = labels };
        }

        SecondStage LabelledStage(SecondStage stage) =>
            stage with { Variables = [.. stage.Variables.Select(Labelled)] };
        model = model with { Variables = [.. model.Variables.Select(Labelled)] };
        model = model with { SecondStages = [.. model.SecondStages.Select(LabelledStage)] };

        var names = reader.ReadList(reader.ReadString);
        var table = model.Scenarios as ChunkedTable;
        BinaryFormat.Require(names.Length == 0 || names.Length == table?.Count, "its scenarios' names are incomplete");
        table?.Names = names;
        return model;
    }

    private static IReadOnlyList<string> NamesOf(Model model) => (model.Scenarios as ChunkedTable)?.Names ?? [];
}
