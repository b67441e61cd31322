using System.Diagnostics;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Mixed;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// Has HiGHS search a mixed-integer program that equals the problem, and whose leading columns are its variables. The
/// decision is then judged on the problem itself. The bound rests on HiGHS's own cuts and tree, which it does not show,
/// so that is taken on trust, and the message says whose it is.
/// </summary>
internal sealed class ExtensiveSearch(IntegerProblem problem, SolveHooks hooks)
{
    /// <summary>HiGHS's share of the tolerance. The rest is for the difference between its value and ours.</summary>
    private const double ToleranceShare = 0.9;

    private readonly SearchRecord record = new(problem.Shape, problem.Options, hooks);
    private double bound = double.NegativeInfinity;
    private double[]? found;

    private ProblemShape Shape => problem.Shape;

    private Deadline Deadline => problem.Deadline;

    /// <param name="write">Makes the program.</param>
    /// <param name="span">The span of the solve.</param>
    public async Task<Outcome> RunAsync(Func<CancellationToken, MixedProgram> write, Activity? span)
    {
        if (hooks.Resume is { } checkpoint)
        {
            var stored = StoredSearch.Read(checkpoint, Shape.Start.Length);
            record.Load(stored);
            (bound, found) = (stored.Bound, stored.Extensive);
        }

        Verdict verdict;
        try
        {
            var program = write(Deadline.Token);
            record.SmallestScale = SmallestScaleOf(program);
            verdict = await SearchAsync(program, MixedSolver.UsualTolerance)
                ?? await SearchAsync(program, MixedSolver.StrictTolerance)
                ?? new Verdict(SolveStatus.Limit, "HiGHS gave no answer that holds in the actual problem.");
        }
        catch (OperationCanceledException) when (Deadline.HasCome)
        {
            verdict = Verdict.Of(Deadline.Cause, problem.Options);
        }

        var start = problem.Integers.Rounded(problem.Integers.BoxOf(Shape.Region).Clamp(Shape.Start));
        var shown = await record.BestOrAsync(start, problem.Oracle, Deadline);
        if (verdict.Interruption != Interruption.None)
            record.Offer(shown);
        var outcome = record.Unbounded is { } unbounded
            ? record.Counted(unbounded)
            : record.OutcomeOf(verdict, bound, shown);
        SolverTelemetry.RecordEnd(span, outcome.Status, Shape.Scenarios);
        return outcome;
    }

    /// <summary>The least size that the tolerance is relative to, which falls if all the costs are small.</summary>
    private static double SmallestScaleOf(MixedProgram program)
    {
        var size = program.Relaxation.Cost.Sum(Math.Abs);
        return Scaling.SmallestShare * (size > 0 ? Math.Min(size, 1) : 1);
    }

    /// <summary>The verdict; null if HiGHS's answer fails in the actual problem.</summary>
    private async Task<Verdict?> SearchAsync(MixedProgram program, double tolerance)
    {
        var end = await FollowAsync(program, tolerance);
        if (end.Status == LinearStatus.Unbounded)
            return await ExamineRayAsync(program, tolerance);
        if (end.Status == LinearStatus.Infeasible)
            return found is null ? NoPoint : null;

        bound = Math.Max(bound, end.Bound);
        await JudgeAsync(program, end.Point ?? found);
        if (record.Best is { } best && Checker.ClosesGap(best.Objective, bound, record.Tolerances))
        {
            const string Checked = "The decision was checked on the model itself, and the relative gap to the bound";
            return new Verdict(SolveStatus.Optimal, $"{Checked} that HiGHS gives is {record.GapText(bound)}.");
        }

        if (StopOf(end) is { } stop)
            return stop;
        bound = double.NegativeInfinity;
        found = null;
        return null;
    }

    private static Verdict NoPoint =>
        new(SolveStatus.Infeasible, "HiGHS finds that no decision in whole numbers meets the constraints.");

    /// <summary>The limit that ended a search, if one did.</summary>
    private Verdict? StopOf(MixedSolution end)
    {
        var isCutShort = end.Status == LinearStatus.Failed;
        if (isCutShort && record.Nodes >= problem.Options.IterationLimit)
            return Verdict.Of(Interruption.IterationLimit, problem.Options);
        return Deadline.HasCome ? Verdict.Of(Deadline.Cause, problem.Options) : null;
    }

    /// <summary>Runs one search, and passes on its progress.</summary>
    private async Task<MixedSolution> FollowAsync(MixedProgram program, double tolerance)
    {
        var gap = ToleranceShare * problem.Options.Tolerance;
        var settings = new SearchSettings(gap, gap * record.SmallestScale, tolerance)
        {
            Start = found?.Length == program.Relaxation.Cost.Length ? found : null,
            NodeLimit = (int)Math.Max(problem.Options.IterationLimit - record.Nodes, 1),
            TimeLimit = problem.Options.TimeLimit,
        };
        var earlierNodes = record.Nodes;
        var judged = record.Best;
        var run = new NativeRun(program, settings, Deadline.Token);
        while (run.Next(Deadline.Token) is { } state)
        {
            var isBetter = state.Point is not null && state.Point != found;
            found = state.Point ?? found;
            record.Nodes = earlierNodes + state.Nodes;
            record.Best = state.Point is null ? record.Best : Unjudged(state.Point, state.Objective);
            var known = Math.Max(bound, state.Bound);
            record.Count(isBetter ? StepKind.Serious : StepKind.Null, known);
            if (hooks.OnCheckpoint is { } save)
                await save(() => Checkpoint.Encode(record.Store(known) with { Extensive = found }));
        }

        var end = run.End();
        record.Best = judged;
        record.Nodes = earlierNodes + end.Nodes;
        return end;
    }

    /// <summary>A point of the program with the value that it has there, which the problem's does not exceed.</summary>
    private Incumbent Unjudged(double[] columns, double objective)
    {
        var point = DecisionOf(columns);
        var rows = SlopeArithmetic.Filled(Shape.Rows.Length, double.NaN);
        rows[0] = objective;
        return new Incumbent(point, rows, Shape.Region.Violation(point));
    }

    private double[] DecisionOf(double[] columns) =>
        problem.Integers.Rounded(Shape.Region.Clamp(columns[..Shape.Start.Length]));

    /// <summary>Prices a point on the problem itself. If there is no time for that, its own value must do.</summary>
    private async Task JudgeAsync(MixedProgram program, double[]? rough)
    {
        if (rough is null)
            return;
        record.Best = null;
        var polishing = Task.Run(() => MixedSolver.Polish(program, rough, Deadline.Overdue));
        var columns = await Deadline.UnlessOverdueAsync(polishing, null) ?? program.Rounded(rough);
        record.Evaluations++;
        if (await Deadline.PriceAsync(problem.Oracle, DecisionOf(columns)) is { } at)
            record.Offer(at);
        else if (LinearCheck.IsFeasible(program.Relaxation, columns))
            record.Offer(Unjudged(columns, program.Relaxation.Cost.Dot(columns) + program.Offset));
    }

    /// <summary>
    /// With rational data, a program whose relaxation has a ray is unbounded if it has any whole point (Meyer, 1974).
    /// </summary>
    private async Task<Verdict?> ExamineRayAsync(MixedProgram program, double tolerance)
    {
        var end = await FollowAsync(program.WithoutCost(), tolerance);
        if (end.Status == LinearStatus.Infeasible)
            return NoPoint;
        await JudgeAsync(program.WithoutCost(), end.Point);
        var ray = NativeSolvers.Default.Solve(program.Relaxation.Recession(), null, Deadline.Token);
        var isRay = ray.Status == LinearStatus.Optimal && LinearCheck.IsRay(program.Relaxation, ray.Point);
        const string Message = "This decision is feasible, and the objective improves without end along a ray.";
        var hasPoint = record.Best is not null || record.Unbounded is not null;
        return isRay && hasPoint ? new Verdict(SolveStatus.Unbounded, Message) : StopOf(end);
    }
}
