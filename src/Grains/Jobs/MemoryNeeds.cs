using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Grains.Jobs;

/// <summary>Estimates of the memory that jobs' scenarios take.</summary>
internal static class MemoryNeeds
{
    /// <summary>
    /// What a job needs from its start: the data, a probability and a value; for each second stage or simulator a value
    /// and a gradient; and a basis. Only formulas of scenarios that come from a rule can make do with less, by drawing
    /// them again.
    /// </summary>
    public static JobDemand AtStart(Model model)
    {
        if (model.Scenarios is not { } scenarios)
            return JobDemand.None;

        var functions = model.SecondStages.Count + SimulatorOutput.In(model.AllRoots()).Count();
        var numbers = scenarios.Columns.Count + 2.0 + (functions * (Variables(model) + 1.0));
        var basisBytes = model.SecondStages
            .Sum(stage => (double)stage.Variables.Sum(variable => variable.Size) + stage.Constraints.Count);
        var bytes = ((sizeof(double) * numbers) + basisBytes) * scenarios.Count;
        var canRedraw = functions == 0 && scenarios is not ChunkedTable;
        return canRedraw ? new JobDemand { RedrawableBytes = bytes } : new JobDemand { KeptBytes = bytes };
    }

    /// <summary>What it may come to, once its second stages have stored all the cuts that they have room for.</summary>
    public static JobDemand AtMost(Model model)
    {
        var demand = AtStart(model);
        if (model.Scenarios is not { } scenarios)
            return demand;
        var cutBytes = model.SecondStages.Count * ScenarioCuts.MostBytes(scenarios.Count, Variables(model));
        return demand with { KeptBytes = demand.KeptBytes + cutBytes };
    }

    /// <summary>A silo's share of some jobs that run together. Their samples share one budget.</summary>
    public static double BytesPerSilo(IReadOnlyList<JobDemand> jobs, int silos)
    {
        var kept = jobs.Sum(job => job.KeptBytes) / silos;
        var redrawable = jobs.Sum(job => job.RedrawableBytes) / silos;
        return kept + Math.Min(redrawable, ScenarioChunks.Budget);
    }

    private static int Variables(Model model) => model.Variables.Sum(variable => variable.Size);
}
