using System.Text.Json;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Storage;

/// <summary>A decision in a file, as a result stores it.</summary>
internal static class DecisionFile
{
    private const int MostBytes = 500_000_000;

    /// <summary>Reads the <c>variables</c> of a JSON file, which needs nothing else of a result.</summary>
    /// <param name="path">The file.</param>
    /// <param name="model">The model whose variables it gives.</param>
    /// <param name="isStart">Whether it is only a start, so that variables may have been added or removed since.</param>
    public static double[] Read(string path, Model model, bool isStart)
    {
        InputException Error(string cause) => new(cause, new(path));
        var given = Variables(path);
        var names = model.Variables.Select(variable => variable.Name).ToList();
        var strangers = given.Keys.Except(names).ToList();
        if (strangers.Count > 0 && (!isStart || strangers.Count == given.Count))
            throw Error($"the model has no variable {Spelling.Quote(strangers[0])}{Spelling.Suggest(strangers[0], names)}");
        return [.. model.Variables.SelectMany(variable =>
        {
            var name = Spelling.Quote(variable.Name);
            if (!given.TryGetValue(variable.Name, out var value))
                return isStart ? variable.Start : throw Error($"there is no value for the variable {name}");
            JsonElement[] entries = value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];
            return entries.Length != variable.Size
                ? throw Error($"{name} has {entries.Length} entries here, and {variable.Size} in the model")
                : Array.ConvertAll(entries, entry => entry.ValueKind == JsonValueKind.Number && double.IsFinite(entry.GetDouble())
                    ? entry.GetDouble()
                    : throw Error($"{name} holds {Spelling.Quote(entry.GetRawText())}, which is not a finite number"));
        })];
    }

    private static Dictionary<string, JsonElement> Variables(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(TextFile.ReadAllText(path, MostBytes),
                new() { AllowDuplicateProperties = false });
            return document.RootElement is { ValueKind: JsonValueKind.Object } root
                && root.TryGetProperty("variables", out var variables)
                && variables.ValueKind == JsonValueKind.Object
                ? variables.EnumerateObject().ToDictionary(variable => variable.Name, variable => variable.Value.Clone())
                : throw new InputException("there are no 'variables' here; give a file that solve --output wrote", new(path));
        }
        catch (JsonException error)
        {
            var place = new SourceLocation(path, (int)(error.LineNumber ?? -1) + 1);
            throw new InputException("this is not JSON, or it repeats a key; give a file that solve --output wrote", place);
        }
    }
}
