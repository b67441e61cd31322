using System.Text.Json;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Studies.Assessment;

namespace CompositeOpt.Cli.Assessing;

/// <summary>What the studies after a solve found. Each is null unless it was asked for and could be made.</summary>
internal sealed record Findings
{
    public Appraisal? Validation { get; init; }

    public OptimalityGap? Gap { get; init; }

    public Comparison? MeanPlan { get; init; }

    public Comparison? Foresight { get; init; }

    /// <summary>Adds the findings to a result's JSON.</summary>
    public void WriteFields(Utf8JsonWriter json)
    {
        if (Validation is not null)
        {
            json.WriteStartObject("validation");
            AppraisalJson.WriteFields(json, Validation);
            json.WriteEndObject();
        }

        if (Gap is not null)
        {
            json.WriteStartObject("optimality_gap");
            json.WriteNumber("replications", Gap.Replications);
            ResultJson.WriteNumber(json, "mean", Gap.Mean);
            ResultJson.WriteNumber(json, "bound", Gap.Bound);
            json.WriteEndObject();
        }

        Write(json, "vss", MeanPlan);
        Write(json, "evpi", Foresight);
    }

    private static void Write(Utf8JsonWriter json, string name, Comparison? comparison)
    {
        if (comparison is null)
            return;
        json.WriteStartObject(name);
        ResultJson.WriteNumber(json, "value", comparison.Difference);
        ResultJson.WriteNumber(json, "objective", comparison.Objective);
        if (comparison.Note is not null)
            json.WriteString("note", comparison.Note);
        json.WriteEndObject();
    }
}
