using System.Text.Json;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Client.Results;

/// <summary>An appraisal as JSON: alone for <c>evaluate</c>, and inside a result for <c>--validate</c>.</summary>
internal static class AppraisalJson
{
    public static byte[] Write(Appraisal appraisal) => ResultJson.Document(json =>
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
        if (appraisal.Sampling is { } sampling)
            json.WriteString("sampling", ResultJson.NameOf(sampling));
        json.WriteString("standing", NameOf(appraisal.Standing));
        Write(json, "objective", appraisal.Objective);
        json.WriteStartArray("constraints");
        foreach (var constraint in appraisal.Constraints)
            Write(json, constraint);
        json.WriteEndArray();
    }

    private static string NameOf(Standing standing) => standing.ToString().ToLowerInvariant();

    private static void Write(Utf8JsonWriter json, ConstraintAppraisal constraint)
    {
        json.WriteStartObject();
        json.WriteString("text", constraint.Text);
        json.WriteString("standing", NameOf(constraint.Standing));
        Write(json, "value", constraint.Value);
        ResultJson.WriteNumber(json, "limit", constraint.Limit);
        if (constraint.FailureProbability is { } probability)
            Write(json, "failure_probability", probability);
        if (constraint.ReliabilityIndex is { } index)
            ResultJson.WriteNumber(json, "reliability_index", index);
        if (constraint.EffectiveSampleSize is { } effective)
            ResultJson.WriteNumber(json, "effective_sample_size", effective);
        if (constraint.Drivers.Count > 0)
            Write(json, constraint.Drivers);
        if (constraint.CutSets.Count > 0)
        {
            json.WriteStartArray("cut_sets");
            foreach (var cutSet in constraint.CutSets)
            {
                json.WriteStartObject();
                json.WriteString("name", cutSet.Name);
                ResultJson.WriteNumber(json, "share", cutSet.Share);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        }

        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, IReadOnlyList<FailureDriver> drivers)
    {
        json.WriteStartArray("drivers");
        foreach (var driver in drivers)
        {
            json.WriteStartObject();
            json.WriteString("name", driver.Name);
            ResultJson.WriteNumber(json, "share", driver.Share);
            ResultJson.WriteNumber(json, "median", driver.Median);
            ResultJson.WriteNumber(json, "median_in_failure", driver.MedianInFailure);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void Write(Utf8JsonWriter json, string name, EstimatedValue estimate)
    {
        json.WriteStartObject(name);
        ResultJson.WriteNumber(json, "estimate", estimate.Value);
        ResultJson.WriteNumber(json, "lower", estimate.Lower);
        ResultJson.WriteNumber(json, "upper", estimate.Upper);
        json.WriteEndObject();
    }
}
