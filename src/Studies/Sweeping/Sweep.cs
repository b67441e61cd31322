using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt.Studies.Sweeping;

/// <summary>A series of like models, each of which starts from the latest solution.</summary>
internal sealed class Sweep
{
    private SolveResult? latestSolution;

    /// <summary>The model at the latest solution, if that fits it: what is varied may be a variable's size.</summary>
    public Model WarmStarted(Model model) => latestSolution is { } solution && HasSameVariables(solution, model)
        ? Decisions.StartingAt(model, Decisions.PointOf(solution))
        : model;

    public void Add(SolveResult result)
    {
        if (result.Status.IsSolved())
            latestSolution = result;
    }

    private static bool HasSameVariables(SolveResult result, Model model)
    {
        var solved = result.Variables.Select(variable => (variable.Name, variable.Values.Count));
        return solved.SequenceEqual(model.Variables.Select(variable => (variable.Name, variable.Size)));
    }
}
