using System.Text.Json;
using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.Storage;

/// <summary>
/// A variable in JSON: a number, an array, nested arrays for a matrix, or objects by label that nest for several sets.
/// </summary>
internal static class VariableJson
{
    public static void Write(Utf8JsonWriter json, VariableValue variable)
    {
        json.WritePropertyName(variable.Name);
        var indices = variable.Labels is [var first, ..] ? first.Count : variable.IsVector ? 1 : 0;
        WriteEntries(0, variable.Values.Count, 0);

        // The entries that share their first labels are consecutive.
        void WriteEntries(int start, int end, int index)
        {
            if (index == indices)
            {
                ResultJson.WriteNumber(json, variable.Values[start]);
                return;
            }

            var isLabelled = variable.Sets.Count > 0 && variable.Labels.Count > 0;
            if (isLabelled)
                json.WriteStartObject();
            else
                json.WriteStartArray();
            while (start < end)
            {
                var next = index == indices - 1 ? start + 1 : EndOfLabel(start, end, index);
                if (isLabelled)
                    json.WritePropertyName(variable.Labels[start][index]);
                WriteEntries(start, next, index + 1);
                start = next;
            }

            if (isLabelled)
                json.WriteEndObject();
            else
                json.WriteEndArray();
        }

        int EndOfLabel(int start, int end, int index)
        {
            var next = start + 1;
            while (next < end && variable.Labels[next][index] == variable.Labels[start][index])
                next++;
            return next;
        }
    }

    /// <param name="name">The variable's name.</param>
    /// <param name="value">Its JSON.</param>
    /// <param name="number">Reads one entry.</param>
    /// <param name="sets">The names of its sets, if they are known.</param>
    public static VariableValue Read(
        string name, JsonElement value, Func<JsonElement, double> number, IReadOnlyList<string>? sets = null)
    {
        if (!IsNested(value))
            return new(name, IsVector: false, [number(value)]);
        if (value.ValueKind == JsonValueKind.Array && !value.EnumerateArray().Any(IsNested))
            return new(name, IsVector: true, [.. value.EnumerateArray().Select(number)]);

        var entries = Entries(value, []).ToList();
        var isLabelled = value.ValueKind == JsonValueKind.Object && entries.Count > 0;
        return new(name, IsVector: true, entries.ConvertAll(entry => number(entry.Value)))
        {
            Labels = entries.ConvertAll(entry => entry.Labels),
            Sets = isLabelled ? sets ?? Array.ConvertAll(entries[0].Labels, _ => "") : [],
        };
    }

    private static bool IsNested(JsonElement value) => value.ValueKind is JsonValueKind.Array or JsonValueKind.Object;

    private static IEnumerable<(string[] Labels, JsonElement Value)> Entries(JsonElement value, string[] labels) =>
        value.ValueKind switch
        {
            JsonValueKind.Object =>
                value.EnumerateObject().SelectMany(part => Entries(part.Value, [.. labels, part.Name])),
            JsonValueKind.Array =>
                value.EnumerateArray().SelectMany((part, i) => Entries(part, [.. labels, LabelText.Of(i + 1)])),
            _ => [(labels, value)],
        };
}
