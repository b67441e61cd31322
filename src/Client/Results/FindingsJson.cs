using System.Text.Json;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Client.Results;

/// <summary>A result as JSON, followed by what its studies found.</summary>
internal static class FindingsJson
{
    public static byte[] Write(Findings findings) =>
        ResultJson.Write(findings.Result, json => WriteFields(json, findings));

    private static void WriteFields(Utf8JsonWriter json, Findings findings)
    {
        if (findings.Validation is { } validation)
        {
            json.WriteStartObject("validation");
            AppraisalJson.WriteFields(json, validation);
            json.WriteEndObject();
        }

        if (findings.Gap is { } gap)
        {
            json.WriteStartObject("optimality_gap");
            json.WriteNumber("replications", gap.Replications);
            ResultJson.WriteNumber(json, "mean", gap.Mean);
            ResultJson.WriteNumber(json, "bound", gap.Bound);
            json.WriteEndObject();
        }

        Write(json, "vss", findings.Vss);
        Write(json, "evpi", findings.Evpi);
    }

    private static void Write(Utf8JsonWriter json, string name, Comparison? comparison)
    {
        if (comparison is null)
            return;
        json.WriteStartObject(name);
        ResultJson.WriteNumber(json, "value", comparison.Value);
        ResultJson.WriteNumber(json, "objective", comparison.Objective);
        json.WriteBoolean("proved", comparison.IsProved);
        if (comparison.Note is not null)
            json.WriteString("note", comparison.Note);
        json.WriteEndObject();
    }
}
