using System.Diagnostics;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Relaxations;

/// <summary>
/// Algorithm 2 for many decisions, where a cut tells the master too little. Its lower model is an
/// <see cref="IRelaxation"/>. Each round solves that, evaluates the actual problem at the solution, and takes in the
/// scenarios and variables that were missing there.
/// </summary>
/// <remarks>
/// The checker gives the verdict, from the master's multipliers. Where the rounds end without one, the bundle method
/// goes on from their best point and bound, and it also explains whatever is wrong with a model.
/// </remarks>
internal sealed class RelaxationMethod(
    ICompositeOracle oracle, IRelaxation relaxation, SolverOptions options, SolveHooks hooks, Deadline deadline)
{
    private readonly RoundRecord record = new(oracle.Shape, options);
    private readonly List<double[]?> refinements = [];
    private WorkingColumns? columns;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>Solves a problem by this method if its oracle offers a relaxation, and else by cuts.</summary>
    public static Task<Outcome> SolveAsync(
        ICompositeOracle oracle, SolverOptions options, SolveHooks hooks, Activity? span, Deadline deadline)
    {
        var relaxation = oracle.Relax(options);
        var variables = oracle.Shape.Start.Length;
        var stored = hooks.Resume is { } bytes && relaxation is not null ? StoredRounds.Read(bytes, variables) : null;
        return relaxation is null || (hooks.Resume is not null && stored is null)
            ? new Solver(oracle, options, hooks).RunAsync(span, deadline)
            : new RelaxationMethod(oracle, relaxation, options, hooks, deadline).RunAsync(stored, span);
    }

    private async Task<Outcome> RunAsync(StoredRounds? stored, Activity? span)
    {
        var start = Shape.Region.Clamp(Shape.Start);
        Verdict? verdict;
        try
        {
            using var outer = SolverTelemetry.StartOuterIteration(1, double.PositiveInfinity, 0, Shape.Scenarios);
            verdict = await IterateAsync(stored, deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.HasCome)
        {
            verdict = Verdict.Of(deadline.Cause, options);
        }

        if (verdict is null)
        {
            // A whole step may have left a function's domain, and only feasibility cuts lead back from there.
            var best = record.Best is { } at && (at.IsFinite() || at.Terms.DomainCuts.Length > 0) ? at.Point : start;
            var earlier = new EarlierWork(best, record.Bound, record.Counts, record.Evaluations);
            return await new Solver(oracle, options, hooks with { Resume = null }, earlier).RunAsync(span, deadline);
        }

        if (record.Best is null && await deadline.PriceAsync(oracle, start) is { } priced)
            record.Offer(priced);
        var outcome = record.OutcomeOf(verdict, start);
        SolverTelemetry.RecordEnd(span, outcome.Status, Shape.Scenarios);
        return outcome;
    }

    /// <summary>The verdict; null if the rounds cannot reach one.</summary>
    private async Task<Verdict?> IterateAsync(StoredRounds? stored, CancellationToken cancellation)
    {
        if (await MasterAsync(cancellation) is not { } master)
            return null;
        if (stored is not null)
            await ResumeAsync(stored, master, cancellation);

        while (record.Counts.Inner() < options.IterationLimit)
        {
            using var span = SolverTelemetry.Source.StartActivity("inner iteration");
            if (await relaxation.TermsAsync(cancellation) is not { } terms)
                return null;
            columns ??= new WorkingColumns(Shape.Region, terms, master.IsDense);
            var problem = new LiftedProblem(Shape, terms);
            var solution = await master.SolveAsync(problem, new Restriction(problem, columns));
            if (solution is not { Point: { } point, Multipliers: { } multipliers })
            {
                var isMended = solution is not null && await MendAsync(solution.Status, terms, cancellation);
                if (isMended)
                    continue;
                return null;
            }

            var at = await EvaluateAsync(point[..problem.Decisions], cancellation);
            var evidence = problem.EvidenceOf(point, multipliers, at.Smooth);
            var isBetter = record.Offer(at);
            if (!terms.IsPilot)
                record.Offer(evidence);
            Report(span, isBetter ? StepKind.Serious : StepKind.Null, evidence);
            if (!terms.IsPilot && VerdictOf(evidence) is { } verdict)
                return verdict;

            var isCloser = await AdvanceAsync(at, evidence, master.IsMoving, cancellation);
            if (!isCloser && master.LeastCurvatures() is { } curvatures)
                record.Offer(evidence with { Curvatures = curvatures });
            if (record.IsGapClosed)
                return Verdict.Optimal(record.Gap, options);
            if (!isCloser)
                return null;
            if (hooks.OnCheckpoint is { } onCheckpoint)
                await onCheckpoint(() => WriteCheckpoint(master));
        }

        return Verdict.Of(Interruption.IterationLimit, options);
    }

    /// <summary>What solves the lifted problems; null if they are no easier for it than the problem itself.</summary>
    private async Task<ILiftedMaster?> MasterAsync(CancellationToken cancellation)
    {
        var areRowsAffine = Enumerable.Range(1, Shape.Rows.Length - 1).All(relaxation.IsAffine);
        var isCurved = !relaxation.IsAffine(0);
        var hessian = areRowsAffine && isCurved ? await oracle.ObjectiveHessianAsync(cancellation) : null;
        if (!areRowsAffine || (isCurved && hessian is null))
            return Shape.Terms.Length > 0 ? await NewtonMasterAsync(cancellation) : null;

        var origin = new double[Shape.Start.Length];
        var smooth = await relaxation.SmoothPartsAsync(origin, cancellation);
        var isFinite = new EvaluatedPoint(origin, smooth, new TermCuts([])).IsFinite();
        return isFinite ? new ProgramMaster(smooth, hessian, cancellation) : null;
    }

    private async Task<NewtonMaster?> NewtonMasterAsync(CancellationToken cancellation)
    {
        var actual = Approximation.Actual(Shape);
        var foothold = await new StartingPoint(oracle).FindAsync(Shape.Start, actual, cancellation);
        return foothold.Centre is null ? null : new(relaxation, foothold.Point, Shape.Rows.Length, cancellation);
    }

    private Task<EvaluatedPoint> EvaluateAsync(double[] point, CancellationToken cancellation)
    {
        record.Evaluations++;
        return oracle.EvaluateAsync(point, Approximation.Actual(Shape), cancellation);
    }

    private void Report(Activity? span, StepKind step, Evidence evidence)
    {
        var iteration = record.Count(step, evidence.Model.RowValues[0]);
        SolverTelemetry.Record(span, iteration);
        hooks.OnIteration?.Invoke(iteration);
    }

    private Verdict? VerdictOf(Evidence evidence)
    {
        if (record.IsGapClosed)
            return Verdict.Optimal(record.Gap, options);
        var isElastic = evidence.Multipliers.Rows[0] == 0;
        var isInfeasible = isElastic && Checker.ProvesInfeasible(evidence, options.FeasibilityTolerance / 2);
        return isInfeasible ? Verdict.Infeasible(Shape.Violation(record.Best!)) : null;
    }

    /// <summary>Takes in what was missing at a solution, and says whether anything was.</summary>
    private async Task<bool> AdvanceAsync(
        EvaluatedPoint at, Evidence evidence, bool isMoving, CancellationToken cancellation)
    {
        var point = evidence.Model.Centre;
        var hasCheaperColumn = columns!.Reprice(new Lagrangian(evidence), point);
        var isRefined = at.IsFinite() && await RefineAsync(point[..relaxation.Leading], cancellation);
        if (hasCheaperColumn || isRefined || isMoving)
            return true;

        // The model may be too low for a reason that no scenario shows by itself, such as a second stage's domain.
        return !IsExact(at, evidence) && await RefineAsync(null, cancellation);
    }

    /// <summary>Whether the solution of a model is feasible, and has the value that the model gave it.</summary>
    private bool IsExact(EvaluatedPoint at, Evidence evidence) => Checker.IsFeasible(Shape, at, record.Tolerances)
        && Checker.ClosesGap(Shape.RowValues(at)[0], evidence.Model.RowValues[0], record.Tolerances);

    /// <summary>A master may be infeasible for want of variables, and unbounded for want of scenarios.</summary>
    private async Task<bool> MendAsync(LinearStatus status, LiftedTerms terms, CancellationToken cancellation)
    {
        var isWidened = status != LinearStatus.Unbounded && columns!.TryWiden();
        var isFinal = status == LinearStatus.Infeasible && !terms.IsPilot;
        return isWidened || (!isFinal && await RefineAsync(null, cancellation));
    }

    private async Task<bool> RefineAsync(double[]? point, CancellationToken cancellation)
    {
        var isRefined = await relaxation.RefineAsync(point, cancellation);
        refinements.Add(point);
        return isRefined;
    }

    private async Task ResumeAsync(StoredRounds stored, ILiftedMaster master, CancellationToken cancellation)
    {
        if (Array.Exists(stored.Refinements, point => point is not null && point.Length != relaxation.Leading))
            throw Checkpoint.OfAnotherProblem();
        if (stored.Incumbent is { } incumbent)
            record.Offer(await EvaluateAsync(incumbent, cancellation));
        record.Counts = new IterationCounts(1, stored.Serious, stored.Null, 0);
        record.Evaluations = stored.Evaluations;
        if (stored.Master.Length != master.State.Length)
            throw Checkpoint.OfAnotherProblem();
        master.State = stored.Master;
        if (await relaxation.TermsAsync(cancellation) is { } first)
            columns = new WorkingColumns(Shape.Region, first, master.IsDense) { State = stored.Columns };

        // Each model is made, though not solved, so that the further variables are numbered as they were.
        foreach (var point in stored.Refinements)
        {
            await RefineAsync(point, cancellation);
            await relaxation.TermsAsync(cancellation);
        }
    }

    private byte[] WriteCheckpoint(ILiftedMaster master)
    {
        var (_, serious, nulls, _) = record.Counts;
        var best = record.Incumbent?.Point;
        double[]?[] points = [.. refinements];
        return new StoredRounds(points, columns!.State, master.State, best, serious, nulls, record.Evaluations).Write();
    }
}
