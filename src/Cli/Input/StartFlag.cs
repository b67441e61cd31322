using System.CommandLine;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt.Cli.Input;

/// <summary>Starts a solve from the variables of an earlier result.</summary>
internal sealed class StartFlag
{
    public const string Name = "--start";

    private readonly FileOption start = new(Name) { HelpName = "RESULT.json", Description = "Start from an earlier result" };

    public StartFlag(Command command) => command.Add(start);

    public Model Apply(ParseResult flags, Model model) =>
        flags.GetValue(start) is { } file ? Decisions.StartingAt(model, DecisionFile.Read(file, model, isStart: true)) : model;
}
