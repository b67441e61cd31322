using CompositeOpt.Core.Drivers;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// Solves each node as a continuous problem of its own (Gupta and Ravindran, 1985). If that is convex, the node has the
/// bound that the checker gave its solve. If not, the value of a local minimum stands in for one, and proves nothing.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="record">Gets the feasible points.</param>
/// <param name="pool">Gets the cuts of the solves, if they are wanted.</param>
internal sealed class LocalNodes(IntegerProblem problem, SearchRecord record, CutPool? pool) : INodeSolver
{
    /// <summary>A solve's share of the tolerance. It is less than that within which a node is dropped.</summary>
    private const double ToleranceShare = 0.1;

    /// <summary>A solve that takes more steps than this has stalled, and branching may help it.</summary>
    private const int MostSteps = 5000;

    /// <summary>Beyond this size, the rounding forgiven in a row can hide that no whole point meets it.</summary>
    private const double LargestTrusted = 1e9;

    /// <summary>The point from which solves begin, once it is brought into their box.</summary>
    public double[] Start { get; set; } = problem.Shape.Start;

    /// <summary>The settings of one node's solve.</summary>
    public SolverOptions Settings { get; } = problem.Options with
    {
        Tolerance = ToleranceShare * problem.Options.Tolerance,
        IterationLimit = MostSteps,
        Starts = problem.IsConvex ? 1 : problem.Options.Starts,
    };

    private Integrality Integers => problem.Integers;

    public Task<NodeResult> SolveAsync(Box box, double known, double lowest) => SolveFromAsync(Start, box, known);

    public async Task<NodeResult> SolveFromAsync(double[] start, Box box, double known)
    {
        if (box.IsPoint)
            return await EvaluateAsync(box.Lower, known);
        var outcome = await TryAsync(box, start);

        // The local solves of a nonconvex problem often fail for their start alone.
        if (outcome is null or { Status: SolveStatus.LocallyInfeasible })
            outcome = await TryAsync(box, Middle(box, start));
        if (outcome is null)
            return Unsolved(box, box.Clamp(start), known);
        if (outcome.Status is SolveStatus.Infeasible or SolveStatus.LocallyInfeasible)
            return NodeResult.Infeasible with { IsLocal = outcome.Status == SolveStatus.LocallyInfeasible };

        // A vast point is no place to branch at, so the node ends with the bound that it had.
        if (outcome.Status == SolveStatus.Unbounded && MayHaveNoWholePoint(outcome))
            return new NodeResult(known) { IsLocal = !problem.IsConvex };

        var isLeaf = Integrality.AreFixed(Integers.Variables, box);
        var isActual = Integrality.AreFixed(Integers.Links ?? [], box);
        var isExactlyWhole = Integers.Rounded(outcome.Point).AsSpan().SequenceEqual(outcome.Point);
        if (outcome.Status == SolveStatus.Unbounded && isActual && isExactlyWhole)
            record.Unbounded = outcome;
        else if (isLeaf)
            record.Offer(new Incumbent(outcome.Point, outcome.RowValues, outcome.Violation, outcome.IsSolved));
        else if (Integers.IsWhole(outcome.Point) && !(outcome.RowValues[0] >= record.Cutoff))
            await CompleteAsync(outcome.Point, box);

        if (problem.IsConvex)
            return new NodeResult(Math.Max(outcome.LowerBound ?? known, known), outcome.Point);
        var hasValue = outcome.IsSolved || (isLeaf && outcome.Violation <= Settings.FeasibilityTolerance);
        return hasValue
            ? new NodeResult(outcome.RowValues[0], outcome.Point) { IsLocal = true }
            : Unsolved(box, outcome.Point, known);
    }

    /// <summary>Rounds a point's integers, and looks for the best values of the other variables with them.</summary>
    public Task CompleteAsync(double[] point, Box box)
    {
        var whole = Integers.Rounded(box.Clamp(point));
        return SolveFromAsync(whole, Integers.FixedAt(whole, box), double.NegativeInfinity);
    }

    /// <summary>
    /// Solves the problem within a box, with integer second stages relaxed unless the box fixes them.
    /// </summary>
    /// <exception cref="OperationCanceledException">The deadline has come.</exception>
    public async Task<Outcome> RelaxAsync(Box box, double[] start, SolverOptions settings, SolveHooks hooks)
    {
        var isExact = Integers.Links is { } links && Integrality.AreFixed(links, box);
        var shape = problem.Shape with { Start = box.Clamp(start), Region = problem.Shape.Region.Within(box) };
        if (isExact)
            shape = shape with { FirstThinning = 1, HasStoredCuts = false };
        ICompositeOracle NewOracle() => new NodeOracle(
            settings.Starts == 1 ? problem.Oracle : problem.NewOracle(), shape, Integers.HasIntegerStages && !isExact,
            isExact ? null : pool);

        var starts = new Multistart(NewOracle, problem.HardSets, settings, hooks);
        var outcome = await starts.RunAsync(Environment.ProcessorCount, null, problem.Deadline);
        record.Evaluations += outcome.Evaluations;
        problem.Deadline.Token.ThrowIfCancellationRequested();
        return outcome;
    }

    /// <summary>
    /// Every vast number is whole, so integers that have diverged show a ray only beside a point that is feasible.
    /// </summary>
    private bool MayHaveNoWholePoint(Outcome diverged) =>
        record.Best is null && !(diverged.Violation <= Settings.FeasibilityTolerance)
        && Array.Exists(Integers.Variables, j => Math.Abs(diverged.Point[j]) > LargestTrusted);

    private static double[] Middle(Box box, double[] start)
    {
        var middles = box.Lower.Zip(box.Upper, (lower, upper) => (lower + upper) / 2);
        return [.. middles.Zip(start, (middle, given) => double.IsFinite(middle) ? middle : given)];
    }

    /// <summary>The outcome; null if the problem is undefined where the solve began.</summary>
    private async Task<Outcome?> TryAsync(Box box, double[] start)
    {
        try
        {
            return await RelaxAsync(box, start, Settings, new SolveHooks());
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>
    /// A node that has no answer is split. A nonconvex leaf is given up, as a local solve may give up.
    /// </summary>
    private NodeResult Unsolved(Box box, double[] point, double known) =>
        !problem.IsConvex && Integrality.AreFixed(Integers.Variables, box)
            ? NodeResult.Infeasible with { IsLocal = true }
            : new NodeResult(known, point) { IsLocal = !problem.IsConvex };

    /// <summary>
    /// A box of one point has that point's value for its bound, whether or not the problem is convex. A formula without
    /// a value rules the point out, but a second stage that could not be solved proves nothing.
    /// </summary>
    private async Task<NodeResult> EvaluateAsync(double[] point, double known)
    {
        var shape = problem.Shape;
        var distance = problem.HardSets.Select(set => set.Distance(point)).DefaultIfEmpty().Max();
        if (Math.Max(distance, shape.Region.Violation(point)) > Settings.FeasibilityTolerance)
            return NodeResult.Infeasible;
        record.Evaluations++;
        var at = await problem.Oracle.EvaluateAsync(point, Approximation.Actual(shape), problem.Deadline.Token);
        record.Offer(at, isSettled: true);
        if (at.Terms.DomainCuts.Length > 0)
            return NodeResult.Infeasible;
        var rows = shape.RowValues(at);
        if (shape.MayFail && Array.Exists(rows, double.IsNaN))
            return new NodeResult(known) { IsLocal = !problem.IsConvex };
        var isFeasible = shape.Violation(at) <= Settings.FeasibilityTolerance && !double.IsNaN(rows[0]);
        return isFeasible ? new NodeResult(rows[0]) : NodeResult.Infeasible;
    }
}
