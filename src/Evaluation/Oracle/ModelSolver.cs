using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Solves a model on its scenario blocks, wherever those are.</summary>
internal static class ModelSolver
{
    public static async Task<SolveResult> SolveAsync(
        CompositeForm form, IScenarioBlocks blocks, SolverOptions options, SolveHooks hooks, CancellationToken cancellation)
    {
        options.Validate();
        if (form.Model.Maximize && hooks.OnIteration is { } observe)
            hooks = hooks with { OnIteration = iteration => observe(iteration with { Objective = 0 - iteration.Objective }) };
        using var span = Solver.StartSpan();
        var (clock, model, scenarios) = (Stopwatch.StartNew(), form.Model, form.Model.Scenarios?.Count ?? 0);
        var (centres, load) = (new Centres(form, blocks, options.LowerModel == LowerModel.WorkingSet), 0.0);
        ProblemShape shape;
        try
        {
            if (form.Measures.Count > 0)
                await blocks.AskAsync(new BlockQuery(QueryKind.Load, scenarios), cancellation);
            load = clock.Elapsed.TotalSeconds;
            KernelLookahead.Start(form, centres);
            shape = await ModelShape.OfAsync(form, blocks, centres, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            var start = new Outcome(SolveStatus.Cancelled, "The solve was cancelled before any point was evaluated.",
                [.. model.Variables.SelectMany(v => v.Start)])
            {
                RowValues = [double.NaN],
                Violation = double.NaN,
            };
            return ResultOf(model, start, [], new Timing(clock.Elapsed.TotalSeconds, clock.Elapsed.TotalSeconds, 0));
        }

        using var shared = new SharedBlocks(blocks);
        ModelOracle NewOracle() => options.Starts == 1
            ? new ModelOracle(form, blocks, centres, shape)
            : new ModelOracle(form, shared, new Centres(form, shared, options.LowerModel == LowerModel.WorkingSet), shape);
        var outcome = await new Multistart(NewOracle, form.Anchoring.HardSets, options, hooks)
            .RunAsync(Environment.ProcessorCount, span, cancellation);
        if (double.IsNegativeInfinity(outcome.RowValues[0]))
            outcome = WithUnboundedStage(form, outcome, options);

        var solve = clock.Elapsed.TotalSeconds - load;
        var constraints = await ConstraintReport.OfAsync(form, centres, shape, outcome);
        var measures = await MeasureReport.OfAsync(form, centres, shape, outcome);
        var seconds = new Timing(clock.Elapsed.TotalSeconds, load, solve);
        return ResultOf(model, outcome, constraints, seconds) with { Measures = measures };
    }

    /// <summary>Names the second stage, if there is one, that makes the objective −∞.</summary>
    private static Outcome WithUnboundedStage(CompositeForm form, Outcome outcome, SolverOptions options)
    {
        foreach (var place in form.Functions)
        {
            var cause = place.Function is StageFunction stage ? ScenarioOutcomes.ExplainUnbounded(stage, outcome.Point) : null;
            if (cause is null)
                continue;

            // A regularised stage is always bounded, so the solver sees only an approximation that never agrees with the problem.
            var isHidden = outcome is { Status: SolveStatus.Limit, Interruption: Interruption.None }
                && outcome.Violation <= options.FeasibilityTolerance;
            return outcome with { Status = isHidden ? SolveStatus.Unbounded : outcome.Status, Message = cause };
        }

        return outcome;
    }

    private static SolveResult ResultOf(Model model, Outcome outcome, List<ConstraintValue> constraints, Timing seconds)
    {
        // Adding 0 turns −0 into 0.
        var (sign, next) = (model.Maximize ? -1 : 1, 0);
        return new SolveResult
        {
            Status = outcome.Status,
            Message = outcome.Message,
            Objective = (sign * outcome.RowValues[0]) + 0.0,
            Maximize = model.Maximize,
            Variables =
                [.. model.Variables.Select(v => new VariableValue(v.Name, v.IsVector, outcome.Point[next..(next += v.Size)]))],
            Violation = outcome.Violation,
            Stationarity = outcome.Stationarity,
            Bound = (sign * outcome.LowerBound) + 0.0,
            Constraints = constraints,
            Scenarios = model.Scenarios?.Count ?? 0,
            Iterations = outcome.Counts,
            Evaluations = outcome.Evaluations,
            Starts = [.. outcome.Starts.Select(start => start with { Objective = (sign * start.Objective) + 0.0 })],
            Seconds = seconds,
            Warnings = model.Warnings,
        };
    }
}
