using System.Text;
using System.Text.Json;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Smps;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Formats.Text;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Client.Tooling;

/// <summary>The library's conventions for text, lent to the command line so that the two agree.</summary>
internal static class UserText
{
    /// <summary>The measures that can be chosen for an SMPS problem.</summary>
    public const string Risks = RiskOption.Forms;

    /// <inheritdoc cref="Spelling.Quote"/>
    public static string Quote(string text) => Spelling.Quote(text);

    /// <inheritdoc cref="Spelling.Printable"/>
    public static string Printable(string text) => Spelling.Printable(text);

    /// <inheritdoc cref="Spelling.Suggest"/>
    public static string Suggest(string name, IEnumerable<string> known) => Spelling.Suggest(name, known);

    /// <inheritdoc cref="RedisAddress.Redact"/>
    public static string Redact(string text) => RedisAddress.Redact(text);

    /// <inheritdoc cref="CsvCell.Of"/>
    public static string Cell(string text) => CsvCell.Of(text);

    /// <inheritdoc cref="Setting.TryNumber"/>
    public static bool TryNumber(string text, out double value) => Setting.TryNumber(text, out value);

    /// <summary>A status as a result's JSON spells it.</summary>
    public static string NameOf(SolveStatus status) => ResultJson.NameOf(status);

    /// <inheritdoc cref="ResultJson.Document"/>
    public static string Json(Action<Utf8JsonWriter> write) => Encoding.UTF8.GetString(ResultJson.Document(write));
}
