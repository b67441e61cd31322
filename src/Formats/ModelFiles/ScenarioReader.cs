using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// Reads a model's <c>scenarios</c>: it first declares the names of all columns, and later loads those in use.
/// </summary>
internal abstract class ScenarioReader : IDisposable
{
    public static readonly string[] TableKeys =
        ["file", "weight", "vectors", "id", "keys", "over", "default", "sheet", "decimal"];

    public static readonly string[] SampleKeys = ["count", "seed", "sampling", "random", "correlation"];

    /// <summary>What keeps the distributions' parameters allowed, once every name has been worked out.</summary>
    public ParameterLimits ParameterLimits { get; } = new();

    /// <summary>Null if the model has no scenarios.</summary>
    public static ScenarioReader? Declare(YamlMap model, Binder binder, DataFiles files, ModelOverrides overrides)
    {
        var section = model["scenarios"]?.AsMap("'scenarios'").Allowing([.. TableKeys, .. SampleKeys]);
        var isSampled = section?["random"] is not null;
        var changesSample = overrides.Samples is not null || overrides.Seed is not null;
        if (changesSample && (!isSampled || overrides.DataFile is not null))
        {
            const string Rule = "a sample size or a seed applies only to sampled scenarios";
            var hasNone = section is null && overrides.DataFile is null;
            var fact = hasNone ? "this model has none" : "these come from a table";
            throw new InputException($"{Rule}, and {fact}", new(model.Location.File));
        }

        binder.HasScenarios = section is not null || overrides.DataFile is not null;
        if (!binder.HasScenarios)
            return null;
        var keysOfOtherKind = isSampled ? TableKeys : SampleKeys;
        if (section?.Entries.FirstOrDefault(entry => keysOfOtherKind.Contains(entry.Key.Text)).Key is { } stray)
        {
            throw stray.Error(isSampled
                ? $"'{stray.Text}' belongs to a table, but these scenarios are sampled from 'random'"
                : $"'{stray.Text}' belongs to sampled scenarios, but there is no 'random' with their distributions");
        }

        return isSampled && overrides.DataFile is null
            ? new SampleReader(section!, binder, overrides)
            : new TableReader(model, section, binder, files, overrides.DataFile);
    }

    /// <summary>The scenarios, with the columns that the given leaves stand for.</summary>
    public abstract ScenarioSource Load(IReadOnlyList<int> columns, List<string> warnings);

    /// <summary>Closes the table, if there is one.</summary>
    public virtual void Dispose()
    {
    }
}
