using System.CommandLine;

namespace CompositeOpt.Cli.Flags;

/// <summary>An option that names a file. No other option of the same command may write over that file.</summary>
internal sealed class FileOption : Option<string>
{
    public FileOption(string name, params string[] aliases)
        : base(name, aliases) => HelpName = "FILE";
}
