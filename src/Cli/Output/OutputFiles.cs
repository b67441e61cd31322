using System.CommandLine;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Storage;

namespace CompositeOpt.Cli.Output;

/// <summary>Checks the files that a command is to write, before the work that they are to hold is done.</summary>
internal static class OutputFiles
{
    /// <summary>
    /// Refuses an option's file if it cannot be written, or if it is the model's table or another file of the command.
    /// </summary>
    public static void Check(ParseResult flags, Option<string> option, Model model)
    {
        if (flags.GetValue(option) is not { } file)
            return;
        AtomicFile.RequireWritable(file);
        var others = flags.CommandResult.Children.Where(given => given != flags.GetResult(option))
            .SelectMany(given => given.Tokens)
            .Select(token => token.Value).Append((model.Scenarios as TableScenarios)?.FileName);
        if (others.Any(other => other is { Length: > 0 } && Path.GetFullPath(other) == Path.GetFullPath(file)))
            throw new InputException($"{option.Name} would replace this file, which the command also uses", new(file));
    }
}
