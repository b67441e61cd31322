using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Flags;

/// <summary>Errors of usage, and the examples that end a command's help.</summary>
internal static class Usage
{
    /// <summary>Throws one error for a command line that does not parse.</summary>
    public static void Check(ParseResult parsed)
    {
        // --help and --version have actions of their own, which run whatever else the line holds.
        if (parsed.Action is not (ParseErrorAction or null) && parsed.Action != parsed.CommandResult.Command.Action)
            return;

        var command = parsed.CommandResult.Command;
        if (parsed.UnmatchedTokens is [var word, ..] && command.Subcommands.Count > 0 && !word.StartsWith('-'))
            throw Unknown("command", word, command.Subcommands);

        // A list of files would swallow a mistyped option, so the arguments are searched too.
        var unknown = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens, (_, token) => token.Value)
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(token => token is ['-', _, ..] && !File.Exists(token));
        if (unknown?.Split('=')[0] is { } flag)
            throw Unknown("option", flag, command.Options);
        var help = command is RootCommand ? "--help" : $"{command.Name} --help";
        if (parsed.Errors is [var first, ..])
            throw new InputException($"{first.Message} See compositeopt {help}.");
    }

    public static void AddExamples(this Command command, params string[] examples)
    {
        var help = new HelpOption();
        help.Action = new HelpWithExamples((HelpAction)help.Action!, examples);
        command.Add(help);
    }

    public static void AddRange(this Command command, IEnumerable<Option> options)
    {
        foreach (var option in options)
            command.Add(option);
    }

    private static InputException Unknown(string kind, string word, IEnumerable<Symbol> known) =>
        new($"unknown {kind} {UserText.Quote(word)}{UserText.Suggest(word, known.Select(symbol => symbol.Name))}");

    private sealed class HelpWithExamples(HelpAction help, string[] examples) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var code = help.Invoke(parseResult);
            var lines = string.Concat(examples.Select(line => $"  compositeopt {line}\n"));
            parseResult.InvocationConfiguration.Output.WriteLine($"Examples:\n{lines}");
            return code;
        }
    }
}
