using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace CompositeOpt.Formats.Storage;

/// <summary>
/// A result as JSON, for <c>--json</c>, for result files and for stored jobs. Numbers are written to the last bit. JSON
/// has none that is not finite, so those become null, and read back as NaN. A new field is a line in each direction,
/// and must be optional.
/// </summary>
internal static class ResultJson
{
    public const int Version = 1;

    public static string NameOf(SolveStatus status) => status switch
    {
        SolveStatus.Optimal => "optimal",
        SolveStatus.Stationary => "stationary",
        SolveStatus.Infeasible => "infeasible",
        SolveStatus.LocallyInfeasible => "locally_infeasible",
        SolveStatus.Unbounded => "unbounded",
        SolveStatus.Limit => "limit",
        SolveStatus.Cancelled => "cancelled",
        SolveStatus.Failed => "failed",
        _ => throw new ArgumentOutOfRangeException(nameof(status)),
    };

    public static string NameOf(SamplingMethod sampling) => sampling.ToString().ToLowerInvariant();

    /// <summary>Writes the result, and after its fields any that <paramref name="more"/> adds.</summary>
    public static byte[] Write(SolveResult result, Action<Utf8JsonWriter>? more = null) => Document(json =>
    {
        json.WriteStartObject();
        WriteFields(json, result);
        more?.Invoke(json);
        json.WriteEndObject();
    });

    /// <summary>Any JSON, laid out as a result is.</summary>
    public static byte[] Document(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var layout = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var json = new Utf8JsonWriter(buffer, layout))
            write(json);
        buffer.Write("\n"u8);
        return buffer.WrittenSpan.ToArray();
    }

    /// <summary>Reads a result. <paramref name="file"/> is for messages.</summary>
    public static SolveResult Read(ReadOnlyMemory<byte> bytes, string? file = null)
    {
        var place = file is null ? null : new SourceLocation(file);
        try
        {
            using var document = JsonDocument.Parse(bytes.Span.StartsWith("\uFEFF"u8) ? bytes[3..] : bytes);
            var root = document.RootElement;
            if (Optional(root, "format_version")?.GetInt32() is > Version and var version)
            {
                var cause = $"this result has format {version}, and needs a later version of CompositeOpt";
                throw new InputException(cause, place);
            }

            return ReadFields(root);
        }
        catch (JsonException error)
        {
            var line = (int)(error.LineNumber ?? -1) + 1;
            throw new InputException("this is not JSON", place is null ? null : place with { Line = line });
        }
        catch (Exception error) when (error is InvalidOperationException or FormatException)
        {
            throw new InputException($"this is not a result of CompositeOpt: {error.Message}", place);
        }
    }

    public static void WriteNumber(Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        WriteNumber(json, value);
    }

    public static void WriteNumber(Utf8JsonWriter json, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumberValue(number);
        else
            json.WriteNullValue();
    }

    private static void WriteFields(Utf8JsonWriter json, SolveResult result)
    {
        json.WriteNumber("format_version", Version);
        json.WriteString("status", NameOf(result.Status));
        json.WriteString("message", result.Message);
        WriteNumber(json, "objective", result.Objective);
        json.WriteString("sense", result.Maximize ? "maximize" : "minimize");

        json.WriteStartObject("variables");
        foreach (var variable in result.Variables)
            VariableJson.Write(json, variable);
        json.WriteEndObject();
        WriteSets(json, result.Variables.Where(variable => variable.Sets.Count > 0).ToList());
        WriteNumber(json, "violation", result.Violation);
        WriteNumber(json, "stationarity", result.Stationarity);
        WriteNumber(json, BoundName(result.Maximize), result.Bound);
        WriteList(json, "constraints", result.Constraints, constraint => WriteConstraint(json, constraint));
        if (result.Measures.Count > 0)
            WriteList(json, "measures", result.Measures, measure => WriteMeasure(json, measure));
        if (result.Starts.Count > 0)
            WriteList(json, "starts", result.Starts, start => WriteStart(json, start));
        json.WriteNumber("scenarios", result.Scenarios);

        if (result.Sampling is { } sampling)
            json.WriteString("sampling", NameOf(sampling));
        if (result.Checks.Count > 0)
            WriteList(json, "checks", result.Checks, check => WriteCheck(json, check));
        json.WriteStartObject("iterations");
        json.WriteNumber("outer", result.Iterations.Outer);
        json.WriteNumber("serious", result.Iterations.Serious);
        json.WriteNumber("null", result.Iterations.Null);
        json.WriteNumber("backtracking", result.Iterations.Backtracking);
        json.WriteEndObject();
        json.WriteNumber("evaluations", result.Evaluations);
        if (result.Nodes is { } nodes)
        {
            json.WriteNumber("nodes", nodes);
            WriteNumber(json, "relative_gap", result.RelativeGap);
        }


        json.WriteStartObject("seconds");
        WriteNumber(json, "total", result.Seconds.Total);
        WriteNumber(json, "load", result.Seconds.Load);
        WriteNumber(json, "solve", result.Seconds.Solve);
        json.WriteEndObject();
        WriteList(json, "warnings", result.Warnings, json.WriteStringValue);
    }

    private static SolveResult ReadFields(JsonElement root)
    {
        var maximize = Optional(root, "sense")?.GetString() == "maximize";
        var iterations = Required(root, "iterations");
        var seconds = Required(root, "seconds");
        return new SolveResult
        {
            Status = Status(root),
            Message = Optional(root, "message")?.GetString() ?? "",
            Objective = Number(root, "objective"),
            Maximize = maximize,
            Variables = [.. Required(root, "variables").EnumerateObject().Select(each => ReadVariable(each, root))],
            Violation = Number(root, "violation"),
            Stationarity = Number(root, "stationarity"),
            Bound = Optional(root, BoundName(maximize))?.GetDouble(),
            Constraints = ReadList(root, "constraints", ReadConstraint),
            Measures = ReadList(root, "measures", ReadMeasure),
            Starts = ReadList(root, "starts", ReadStart),
            Scenarios = Required(root, "scenarios").GetInt64(),
            Sampling = Optional(root, "sampling")?.GetString() is { } name ? SamplingOf(name) : null,
            Checks = ReadList(root, "checks", ReadCheck),
            Iterations = new IterationCounts(
                Count(iterations, "outer"),
                Count(iterations, "serious"),
                Count(iterations, "null"),
                Count(iterations, "backtracking")),
            Evaluations = Count(root, "evaluations"),
            Nodes = Optional(root, "nodes")?.GetInt64(),
            RelativeGap = Optional(root, "relative_gap")?.GetDouble(),
            Seconds = new Timing(Number(seconds, "total"), Number(seconds, "load"), Number(seconds, "solve")),
            Warnings = ReadList(root, "warnings", warning => warning.GetString() ?? ""),
        };
    }

    private static void WriteSets(Utf8JsonWriter json, List<VariableValue> labelled)
    {
        if (labelled.Count == 0)
            return;
        json.WriteStartObject("over");
        foreach (var variable in labelled)
            WriteList(json, variable.Name, variable.Sets, json.WriteStringValue);
        json.WriteEndObject();
    }

    private static void WriteConstraint(Utf8JsonWriter json, ConstraintValue constraint)
    {
        json.WriteStartObject();
        json.WriteString("text", constraint.Text);
        WriteNumber(json, "value", constraint.Value);
        WriteNumber(json, "limit", constraint.Limit);
        WriteNumber(json, "violation", constraint.Violation);
        if (constraint.FailureProbability is { } probability)
            WriteNumber(json, "failure_probability", probability);
        if (constraint.ReliabilityIndex is { } index)
            WriteNumber(json, "reliability_index", index);
        if (constraint.IsProbability)
            json.WriteBoolean("is_probability", true);
        if (constraint.Multiplier is { } multiplier)
            WriteNumber(json, "multiplier", multiplier);
        json.WriteEndObject();
    }

    private static void WriteMeasure(Utf8JsonWriter json, MeasureResult measure)
    {
        json.WriteStartObject();
        json.WriteString("text", measure.Text);
        WriteNumber(json, "value", measure.Value);
        WriteNumber(json, "multiplier", measure.Multiplier);
        json.WriteEndObject();
    }

    private static void WriteCheck(Utf8JsonWriter json, TailCheck check)
    {
        json.WriteStartObject();
        json.WriteString("text", check.Text);
        WriteNumber(json, "estimate", check.Value);
        WriteNumber(json, "lower", check.Lower);
        WriteNumber(json, "upper", check.Upper);
        WriteNumber(json, "limit", check.Limit);
        WriteNumber(json, "reliability_index", check.ReliabilityIndex);
        WriteNumber(json, "effective_sample_size", check.EffectiveSampleSize);
        json.WriteBoolean("agrees", check.Agrees);
        json.WriteEndObject();
    }

    private static TailCheck ReadCheck(JsonElement check) => new()
    {
        Text = Text(check),
        Value = Number(check, "estimate"),
        Lower = Optional(check, "lower")?.GetDouble(),
        Upper = Optional(check, "upper")?.GetDouble(),
        Limit = Optional(check, "limit")?.GetDouble(),
        ReliabilityIndex = Optional(check, "reliability_index")?.GetDouble(),
        EffectiveSampleSize = Number(check, "effective_sample_size"),
        Agrees = Required(check, "agrees").GetBoolean(),
    };

    private static SamplingMethod SamplingOf(string name) => name switch
    {
        "plain" => SamplingMethod.Plain,
        "importance" => SamplingMethod.Importance,
        _ => throw new FormatException($"'{name}' is not a way of sampling"),
    };

    private static void WriteStart(Utf8JsonWriter json, StartOutcome start)
    {
        json.WriteStartObject();
        json.WriteString("status", NameOf(start.Status));
        WriteNumber(json, "objective", start.Objective);
        json.WriteNumber("count", start.Count);
        json.WriteEndObject();
    }

    private static ConstraintValue ReadConstraint(JsonElement constraint) => new()
    {
        Text = Text(constraint),
        Value = Number(constraint, "value"),
        Limit = Number(constraint, "limit"),
        Violation = Number(constraint, "violation"),
        FailureProbability = Optional(constraint, "failure_probability")?.GetDouble(),
        IsProbability = Optional(constraint, "is_probability")?.GetBoolean() ?? false,
        Multiplier = Optional(constraint, "multiplier")?.GetDouble(),
    };

    private static MeasureResult ReadMeasure(JsonElement measure) =>
        new(Text(measure), Number(measure, "value"), Optional(measure, "multiplier")?.GetDouble());

    private static StartOutcome ReadStart(JsonElement start) =>
        new(Status(start), Number(start, "objective"), Count(start, "count"));

    private static VariableValue ReadVariable(JsonProperty variable, JsonElement root)
    {
        var over = Optional(root, "over");
        var sets = over is null ? [] : ReadList(over.Value, variable.Name, set => set.GetString() ?? "");
        return VariableJson.Read(variable.Name, variable.Value, Number, sets.Length > 0 ? sets : null);
    }

    private static string BoundName(bool maximize) => maximize ? "upper_bound" : "lower_bound";

    private static string Text(JsonElement parent) => Required(parent, "text").GetString() ?? "";

    private static SolveStatus Status(JsonElement parent)
    {
        var name = Required(parent, "status").GetString();
        foreach (var status in Enum.GetValues<SolveStatus>())
        {
            if (NameOf(status) == name)
                return status;
        }

        throw new FormatException($"'{name}' is not a status");
    }

    private static void WriteList<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
            write(item);
        json.WriteEndArray();
    }

    private static T[] ReadList<T>(JsonElement parent, string name, Func<JsonElement, T> read) =>
        Optional(parent, name) is { } list ? [.. list.EnumerateArray().Select(read)] : [];

    private static JsonElement? Optional(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    private static JsonElement Required(JsonElement parent, string name) =>
        Optional(parent, name) ?? throw new FormatException($"it has no '{name}'");

    private static double Number(JsonElement value) =>
        value.ValueKind == JsonValueKind.Null ? double.NaN : value.GetDouble();

    private static double Number(JsonElement parent, string name) => Optional(parent, name)?.GetDouble() ?? double.NaN;

    private static int Count(JsonElement parent, string name) => Optional(parent, name)?.GetInt32() ?? 0;
}
