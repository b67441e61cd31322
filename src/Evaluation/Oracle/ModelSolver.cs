using System.Diagnostics;
using CompositeOpt.Core.Branching;
using CompositeOpt.Core.Drivers;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Solves a model on its scenario blocks, wherever those are.</summary>
internal static class ModelSolver
{
    public static async Task<SolveResult> SolveAsync(
        CompositeForm form, IScenarioBlocks blocks, SolverOptions options, SolveHooks hooks,
        CancellationToken cancellation)
    {
        options.Validate();
        if (form.Model.Maximize && hooks.OnIteration is { } observe)
            hooks = hooks with { OnIteration = iteration => observe(Negated(iteration)) };
        using var span = Solver.StartSpan();
        var clock = Stopwatch.StartNew();
        var model = form.Model;
        var plan = IntegerPlan.Of(form, options);
        using var deadline = new Deadline(cancellation);
        bool usesWorkingSets;
        Centres centres;
        double load;
        ProblemShape shape;
        try
        {
            if (form.Measures.Count > 0)
                await blocks.AskAsync(new LoadQuery(new MeasurePoint(model.Scenarios!.Count)), cancellation);
            load = clock.Elapsed.TotalSeconds;
            if (hooks.TimeSpent is null)
                deadline.StartClock(options.TimeLimit);

            // A master problem that holds the scenarios has working sets of its own.
            usesWorkingSets = options.LowerModel == LowerModel.WorkingSet && !HoldingChoice.Of(form, options).Holds;
            centres = new Centres(form, blocks, usesWorkingSets) { Deadline = deadline };
            KernelLookahead.Start(form, centres);
            shape = await ModelShape.OfAsync(form, blocks, centres, deadline.Overdue);

            // A resumed job may have no time left. It must still come as far as its checkpoint's point.
            if (hooks.TimeSpent is { } spent)
                deadline.StartClock(options.TimeLimit - spent());
        }
        catch (OperationCanceledException) when (deadline.HasCome)
        {
            var elapsed = clock.Elapsed.TotalSeconds;
            double[] start = [.. model.Variables.SelectMany(variable => variable.Start)];
            var stopped = Outcome.Unevaluated(Verdict.BeforeAnyPoint(deadline.Cause, options), start);
            return ResultOf(model, stopped, [], new Timing(elapsed, elapsed, 0));
        }

        using var shared = new SharedBlocks(blocks);
        ModelOracle NewOracle() => options.Starts == 1
            ? new ModelOracle(form, blocks, centres, shape)
            : new ModelOracle(form, shared, new Centres(form, shared, usesWorkingSets) { Deadline = deadline }, shape);
        var sets = form.Anchoring.HardSets;
        var outcome = plan is null
            ? await new Multistart(NewOracle, sets, options, hooks).RunAsync(Environment.ProcessorCount, span, deadline)
            : await BranchAsync(model, plan, new(NewOracle, plan.Integers, sets, options, deadline), hooks, span);
        if (double.IsNegativeInfinity(outcome.RowValues[0]))
        {
            var overdue = deadline.Overdue;
            var explaining = Task.Run(() => WithUnboundedStage(form, outcome, options, overdue), overdue);
            outcome = await deadline.UnlessOverdueAsync(explaining, outcome);
        }

        outcome = await RatioSigns.JudgeAsync(form, centres, shape, outcome);
        var solve = clock.Elapsed.TotalSeconds - load;
        var constraints = await ConstraintReport.OfAsync(form, centres, shape, outcome);
        var measures = await MeasureReport.OfAsync(form, centres, shape, outcome);
        var warnings = await SolveWarnings.OfAsync(form, centres, shape, outcome);
        var seconds = new Timing(clock.Elapsed.TotalSeconds, load, solve);
        return ResultOf(model, outcome, constraints, seconds) with { Measures = measures, Warnings = warnings };
    }

    private static Task<Outcome> BranchAsync(
        Model model, IntegerPlan plan, IntegerProblem problem, SolveHooks hooks, Activity? span) =>
        plan.Method == IntegerMethod.Extensive
            ? new ExtensiveSearch(problem, hooks).RunAsync(stop => plan.ExtensiveFormOf(model, stop), span)
            : new BranchAndBound(problem, hooks, usesCuts: plan.Method == IntegerMethod.BranchAndCut).RunAsync(span);

    private static Iteration Negated(Iteration iteration) =>
        iteration with { Objective = 0 - iteration.Objective, Bound = 0 - iteration.Bound };

    /// <summary>Names the second stage, if there is one, that makes the objective −∞.</summary>
    private static Outcome WithUnboundedStage(
        CompositeForm form, Outcome outcome, SolverOptions options, CancellationToken cancellation)
    {
        foreach (var place in form.Functions)
        {
            if (place.Function is not StageFunction stage)
                continue;
            var cause = ScenarioOutcomes.ExplainUnbounded(stage, outcome.Point, cancellation);
            if (cause is null)
                continue;

            // A regularised stage is always bounded, so the solver sees only an approximation that never agrees with
            // the problem.
            var isHidden = outcome is { Status: SolveStatus.Limit, Interruption: Interruption.None }
                && outcome.Violation <= options.FeasibilityTolerance;
            return outcome with { Status = isHidden ? SolveStatus.Unbounded : outcome.Status, Message = cause };
        }

        return outcome;
    }

    private static SolveResult ResultOf(Model model, Outcome outcome, List<ConstraintValue> constraints, Timing seconds)
    {
        // Adding 0 turns −0 into 0.
        var sign = model.Maximize ? -1 : 1;
        return new SolveResult
        {
            Status = outcome.Status,
            Message = outcome.Message,
            Objective = (sign * outcome.RowValues[0]) + 0.0,
            Maximize = model.Maximize,
            Variables = Decisions.At(model, outcome.Point),
            Violation = outcome.Violation,
            Stationarity = outcome.Stationarity,
            Bound = (sign * outcome.LowerBound) + 0.0,
            Constraints = constraints,
            Scenarios = model.Scenarios?.Count ?? 0,
            Sampling = model.Scenarios switch
            {
                { IsTilted: true } => SamplingMethod.Importance,
                { IsSample: true } => SamplingMethod.Plain,
                _ => null,
            },
            Iterations = outcome.Counts,
            Evaluations = outcome.Evaluations,
            Nodes = outcome.Nodes,
            RelativeGap = outcome.RelativeGap,
            Starts = [.. outcome.Starts.Select(start => start with { Objective = (sign * start.Objective) + 0.0 })],
            Seconds = seconds,
            Warnings = model.Warnings,
        };
    }
}
