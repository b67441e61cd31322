using System.Text.Json;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Storage;

/// <summary>A decision in a file, as a result stores it.</summary>
internal static class DecisionFile
{
    /// <summary>The most that the file may hold, which leaves room for a result with millions of constraints.</summary>
    private const int MostBytes = 500_000_000;

    private const string Advice = "give a file that solve --output wrote";

    /// <summary>Reads the <c>variables</c> of a JSON file, which needs nothing else of a result.</summary>
    /// <param name="path">The file.</param>
    /// <param name="model">The model whose variables it gives.</param>
    /// <param name="isStart">Whether it is only a start, so that variables may have come or gone since.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static double[] Read(string path, Model model, bool isStart, CancellationToken cancellation = default)
    {
        var place = new SourceLocation(path);
        var given = ReaderThread.Run(() => Variables(path, cancellation), cancellation);
        var names = model.Variables.Select(variable => variable.Name).ToList();
        var unknown = given.Keys.Except(names).ToList();
        if (unknown.Count > 0 && (!isStart || unknown.Count == given.Count))
        {
            var hint = Spelling.Suggest(unknown[0], names);
            throw new InputException($"the model has no variable {Spelling.Quote(unknown[0])}{hint}", place);
        }

        var decision = new List<double>();
        foreach (var variable in model.Variables)
        {
            if (given.TryGetValue(variable.Name, out var value))
                decision.AddRange(Entries(variable, value, isStart, place));
            else if (isStart)
                decision.AddRange(variable.Start);
            else
                throw new InputException($"there is no value for the variable {Spelling.Quote(variable.Name)}", place);
        }

        return [.. decision];
    }

    private static IReadOnlyList<double> Entries(
        Variable variable, JsonElement value, bool isStart, SourceLocation place)
    {
        InputException Error(string cause) => new($"{Spelling.Quote(variable.Name)} {cause}", place);
        double Number(JsonElement entry) => IsFiniteNumber(entry)
            ? entry.GetDouble()
            : throw Error($"holds {Spelling.Quote(entry.GetRawText())}, which is not a finite number");

        return new EntryMatching(variable, VariableJson.Read(variable.Name, value, Number), place).Arrange(isStart);
    }

    private static bool IsFiniteNumber(JsonElement entry) =>
        entry.ValueKind == JsonValueKind.Number && double.IsFinite(entry.GetDouble());

    private static Dictionary<string, JsonElement> Variables(string path, CancellationToken cancellation)
    {
        using var document = Parse(path, cancellation);
        return document.RootElement is { ValueKind: JsonValueKind.Object } root
            && root.TryGetProperty("variables", out var variables)
            && variables.ValueKind == JsonValueKind.Object
            ? variables.EnumerateObject().ToDictionary(variable => variable.Name, variable => variable.Value.Clone())
            : throw new InputException($"there are no 'variables' here; {Advice}", new(path));
    }

    private static JsonDocument Parse(string path, CancellationToken cancellation)
    {
        try
        {
            var text = TextFile.ReadAllText(path, MostBytes, cancellation);
            return JsonDocument.Parse(text, new() { AllowDuplicateProperties = false });
        }
        catch (JsonException error)
        {
            var place = new SourceLocation(path, (int)(error.LineNumber ?? -1) + 1);
            throw new InputException($"this is not JSON, or it repeats a key; {Advice}", place);
        }
    }
}
