using System.CommandLine;
using CompositeOpt.Formats.Settings;

namespace CompositeOpt.Cli.Input;

/// <summary>A flag for each of some settings of <see cref="SettingTable"/>.</summary>
internal sealed class SettingFlags
{
    private readonly (Setting Setting, Option<string> Flag)[] options;

    public SettingFlags(Command command, IEnumerable<Setting> settings)
    {
        var defaults = new RunSettings();
        options = [.. settings.Select(setting => (setting, new Option<string>(setting.Flag)
        {
            HelpName = setting.Placeholder,
            Description = setting.Format(defaults) is { } usual
                ? $"{setting.Description} [default: {usual}]"
                : setting.Description,
        }))];
        command.AddRange(options.Select(option => option.Flag));
    }

    /// <summary>The settings with the flags applied, which win over a model file's options.</summary>
    public RunSettings Apply(ParseResult flags, RunSettings settings) => options.Aggregate(settings, (current, option) =>
        flags.GetValue(option.Flag) is { } value ? option.Setting.Apply(current, value, option.Flag.Name) : current);
}
