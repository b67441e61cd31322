using System.Text.Json;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Studies.Assessment;

namespace CompositeOpt.Cli.Assessing;

/// <summary>An appraisal as JSON: alone for <c>evaluate</c>, and inside a result for <c>--validate</c>.</summary>
internal static class AppraisalJson
{
    public static byte[] Document(Appraisal appraisal) => ResultJson.Document(json =>
    {
        json.WriteStartObject();
        json.WriteNumber("format_version", ResultJson.Version);
        WriteFields(json, appraisal);
        json.WriteStartArray("warnings");
        foreach (var warning in appraisal.Warnings)
            json.WriteStringValue(warning);
        json.WriteEndArray();
        json.WriteEndObject();
    });

    public static void WriteFields(Utf8JsonWriter json, Appraisal appraisal)
    {
        json.WriteNumber("scenarios", appraisal.Scenarios);
        json.WriteString("standing", AppraisalText.NameOf(appraisal.Standing));
        Write(json, "objective", appraisal.Objective);
        json.WriteStartArray("constraints");
        foreach (var constraint in appraisal.Constraints)
            Write(json, constraint);
        json.WriteEndArray();
    }

    private static void Write(Utf8JsonWriter json, ConstraintAppraisal constraint)
    {
        json.WriteStartObject();
        json.WriteString("text", constraint.Text);
        json.WriteString("standing", AppraisalText.NameOf(constraint.Standing));
        Write(json, "value", constraint.Value);
        ResultJson.WriteNumber(json, "limit", constraint.Limit);
        if (constraint.FailureProbability is { } probability)
            Write(json, "failure_probability", probability);
        if (constraint.CutSets.Count > 0)
        {
            json.WriteStartArray("cut_sets");
            foreach (var (name, share) in constraint.CutSets)
            {
                json.WriteStartObject();
                json.WriteString("name", name);
                ResultJson.WriteNumber(json, "share", share);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        }

        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, string name, Estimate estimate)
    {
        json.WriteStartObject(name);
        ResultJson.WriteNumber(json, "estimate", estimate.Value);
        ResultJson.WriteNumber(json, "lower", estimate.Lower);
        ResultJson.WriteNumber(json, "upper", estimate.Upper);
        json.WriteEndObject();
    }
}
