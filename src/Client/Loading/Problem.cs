using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Smps;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt;

/// <summary>A model with its data and options, ready to be solved. It never changes: use <c>with</c> for other options.</summary>
public sealed record Problem
{
    internal Problem(Model model, RunSettings settings) =>
        (Model, Options, ScenariosPerGrain) = (model, settings.Solver, settings.ScenariosPerGrain);

    /// <summary>The solver's settings. At first they are those of the model file.</summary>
    public SolverOptions Options { get; init; }

    /// <summary>The size of a block of scenarios; null to have it chosen from the model.</summary>
    public int? ScenariosPerGrain { get; init; }

    /// <summary>The model's name, if it has one.</summary>
    public string? Name => Model.Name;

    /// <summary>The number of scenarios.</summary>
    public long Scenarios => Model.Scenarios?.Count ?? 0;

    internal Model Model { get; }

    /// <summary>Reads a model file, and its table if it has one.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Changes to what the file says.</param>
    /// <exception cref="InputException">The file or its table has a fault.</exception>
    public static Problem Load(string path, ModelFileOptions? options = null) => Of(ModelFile.Read(path, options?.ToOverrides()));

    /// <summary>Reads the text of a model file. The path of a table starts at the working folder.</summary>
    /// <param name="yaml">The text.</param>
    /// <param name="options">Changes to what the text says.</param>
    /// <exception cref="InputException">The text or its table has a fault.</exception>
    public static Problem Parse(string yaml, ModelFileOptions? options = null) =>
        Of(ModelFile.Parse(yaml, "model", options?.ToOverrides()));

    /// <summary>Reads a two-stage problem in the SMPS format.</summary>
    /// <param name="core">The core file. The time and stoch files are found beside it, unless the options name them.</param>
    /// <param name="options">What the files do not say.</param>
    /// <exception cref="InputException">A file has a fault.</exception>
    public static Problem LoadSmps(string core, SmpsFileOptions? options = null)
    {
        options ??= new SmpsFileOptions();
        var files = SmpsFiles.Find([core, .. new[] { options.TimeFile, options.StochFile }.OfType<string>()]);
        return new Problem(SmpsReader.Read(files, options.ToOptions()), new RunSettings());
    }

    internal RunSettings CheckedSettings()
    {
        Options.Validate();
        return ScenariosPerGrain is null or > 0
            ? new RunSettings { Solver = Options, ScenariosPerGrain = ScenariosPerGrain }
            : throw new InputException($"a block must have at least one scenario, but ScenariosPerGrain is {ScenariosPerGrain}");
    }

    private static Problem Of(LoadedModel loaded) => new(loaded.Model, SettingTable.Interpret(loaded.Options));
}
