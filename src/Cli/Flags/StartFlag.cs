using System.CommandLine;
using CompositeOpt.Cli.Output;

namespace CompositeOpt.Cli.Flags;

/// <summary>Starts a solve from the variables of an earlier result.</summary>
internal sealed class StartFlag
{
    public const string Name = "--start";

    private readonly FileOption start = new(Name)
    {
        HelpName = "RESULT.json",
        Description = "Start from an earlier result",
    };

    private IReadOnlyList<VariableValue>? decision;

    public StartFlag(Command command) => command.Add(start);

    public Problem Apply(ParseResult flags, Problem problem, CancellationToken cancellation)
    {
        if (flags.GetValue(start) is not { } file)
            return problem;

        // The file may be a pipe, so a sweep reads it again only if its parameter has changed a variable's entries.
        if (decision is null || !Names(decision).SequenceEqual(Names(problem.LowerBounds)))
            decision = problem.ReadDecision(file, isStart: true, cancellation);
        return problem.StartingAt(decision);
    }

    private static IEnumerable<string> Names(IEnumerable<VariableValue> variables) =>
        Entries.Of(variables).Select(entry => entry.Name);
}
