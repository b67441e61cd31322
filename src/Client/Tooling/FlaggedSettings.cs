using CompositeOpt.Formats.Settings;

namespace CompositeOpt.Client.Tooling;

/// <summary>A setting as a flag offers it.</summary>
/// <param name="Flag">Its name, such as <c>--time-limit</c>.</param>
/// <param name="Placeholder">What stands for its value in help.</param>
/// <param name="Description">Its line of help.</param>
/// <param name="Default">The value that it has unless it is set; null if there is none.</param>
internal sealed record SettingFlag(string Flag, string Placeholder, string Description, string? Default);

/// <summary>How a solve in this process is asked to run. Null leaves a choice to the program.</summary>
/// <param name="IsEmbedded">Whether on a silo inside the process, and not on plain threads.</param>
/// <param name="Threads">The number of workers.</param>
internal sealed record ProcessSettings(bool? IsEmbedded, int? Threads)
{
    /// <summary>What a problem's file and flags ask for.</summary>
    public static ProcessSettings Of(Problem problem) => Of(problem.Settings);

    public static ProcessSettings Of(RunSettings settings) =>
        new(settings.Engine is { } engine ? engine == Engine.Embedded : null, settings.Threads);
}

/// <summary>Settings that flags give as text. They win over the <c>options</c> of a model file.</summary>
/// <param name="valueOf">The text that was given for a flag; null if none was.</param>
internal sealed class FlaggedSettings(Func<string, string?> valueOf)
{
    /// <summary>The flags of every setting.</summary>
    public static IEnumerable<SettingFlag> All => SettingTable.All.Select(Describe);

    /// <summary>The flags of the settings that belong to a job, wherever it runs.</summary>
    public static IEnumerable<SettingFlag> OfJob => SettingTable.OfJob.Select(Describe);

    /// <summary>What the flags alone ask of this process, which is known before any file is read.</summary>
    /// <exception cref="InputException">A flag has a bad value.</exception>
    public ProcessSettings OfProcess() => ProcessSettings.Of(Apply(new RunSettings()));

    /// <exception cref="InputException">A flag has a bad value.</exception>
    public Problem Apply(Problem problem) => problem with { Settings = Apply(problem.Settings) };

    private static SettingFlag Describe(Setting setting) =>
        new(setting.Flag, setting.Placeholder, setting.Description, setting.Format(new RunSettings()));

    private RunSettings Apply(RunSettings settings)
    {
        foreach (var setting in SettingTable.All)
        {
            if (valueOf(setting.Flag) is { } value)
                settings = setting.Apply(settings, value, setting.Flag);
        }

        return settings;
    }
}
