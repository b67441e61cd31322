using System.CommandLine;
using CompositeOpt.Cli.Input;
using CompositeOpt.Cli.Output;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Studies.Assessment;

namespace CompositeOpt.Cli.TwoStage;

/// <summary>The option that writes what the second stages do at the decision found.</summary>
internal sealed class SecondStageFlag
{
    private readonly FileOption table = new("--second-stage")
    {
        HelpName = "FILE.csv",
        Description = "Write each scenario's second-stage cost, worst-case weight and decisions",
    };

    public SecondStageFlag(Command command) => command.Add(table);

    /// <summary>Refuses the option before the solve, if it could not be honoured after it.</summary>
    public void Check(ParseResult flags, Model model, string[] problemFiles)
    {
        if (flags.GetValue(table) is null)
            return;
        if (model.SecondStages.Count == 0)
            throw new InputException("--second-stage needs a model with a second stage, under 'recourse'");
        if (model.Scenarios!.Count > ScenarioValues.MostScenarios)
            throw new InputException($"--second-stage writes at most {ScenarioValues.MostScenarios} scenarios");
        OutputFiles.Check(flags, table, problemFiles);
    }

    public void Write(ParseResult flags, Model model, SolveResult result, Terminal terminal, CancellationToken cancellation)
    {
        if (flags.GetValue(table) is not { } path)
            return;
        if (result.Status == SolveStatus.Cancelled)
            terminal.Warn("the solve was cancelled, so --second-stage was not written");
        else if (result.Variables.Count == 0)
            terminal.Warn("the solve gave no decision, so --second-stage was not written");
        else
            AtomicFile.WriteText(path, file => SecondStageTable.Write(model, Decisions.PointOf(result), file, cancellation));
    }
}
