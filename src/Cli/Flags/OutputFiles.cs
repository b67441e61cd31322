using System.CommandLine;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Flags;

/// <summary>Checks the files that a command is to write, before the work that they are to hold is done.</summary>
internal static class OutputFiles
{
    /// <summary>Refuses an option's file if it cannot be written, or if the command has another use for it.</summary>
    /// <param name="flags">The command line.</param>
    /// <param name="output">The option that names the file.</param>
    /// <param name="problemFiles">The files that the problem is read from.</param>
    /// <param name="mayReplace">The name of an option whose file it may replace.</param>
    public static void Check(
        ParseResult flags, FileOption output, IEnumerable<string> problemFiles, string? mayReplace = null)
    {
        if (flags.GetValue(output) is not { } file)
            return;
        UserFiles.RequireWritable(file);
        var otherFiles = flags.CommandResult.Command.Options.OfType<FileOption>()
            .Where(option => option != output && option.Name != mayReplace)
            .Select(option => flags.GetValue(option));
        var used = otherFiles.Concat(problemFiles);
        if (used.Any(other => other is { Length: > 0 } && UserFiles.WouldReplace(file, other)))
            throw new InputException($"{output.Name} would replace this file, which the command also uses", new(file));
    }
}
