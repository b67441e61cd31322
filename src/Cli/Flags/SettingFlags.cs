using System.CommandLine;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Flags;

/// <summary>A flag for each of some of the solver's settings.</summary>
internal sealed class SettingFlags
{
    private readonly Dictionary<string, Option<string>> options = [];

    public SettingFlags(Command command, IEnumerable<SettingFlag> settings)
    {
        foreach (var (flag, placeholder, description, usual) in settings)
        {
            options[flag] = new Option<string>(flag)
            {
                HelpName = placeholder,
                Description = usual is null ? description : $"{description} [default: {usual}]",
            };
            command.Add(options[flag]);
        }
    }

    public FlaggedSettings Read(ParseResult flags) =>
        new(flag => options.TryGetValue(flag, out var option) ? flags.GetValue(option) : null);
}
