using System.Diagnostics;
using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// The driver for integer variables (Land and Doig, 1960). The bundle method solves the root. If the problem is convex,
/// its cuts start a pool over which the nodes are linear programs; if not, each node is a local solve.
/// </summary>
internal sealed class BranchAndBound
{
    /// <summary>The root only has to give cuts and a start, for which this relative accuracy is enough.</summary>
    private const double RootTolerance = 1e-3;

    /// <summary>
    /// Every node is reported up to this many, and after that one in so many, and each better decision.
    /// </summary>
    private const int ReportedNodes = 1000, NodesPerReport = 100;

    private readonly IntegerProblem problem;
    private readonly SolveHooks hooks;
    private readonly SearchRecord record;
    private readonly LocalNodes local;
    private readonly Box root;
    private readonly TreeState tree;
    private INodeSolver solver;
    private Incumbent? reported;

    /// <param name="problem">The problem.</param>
    /// <param name="hooks">The host's hooks.</param>
    /// <param name="usesCuts">Whether it is convex, with links that have two values if it has any.</param>
    public BranchAndBound(IntegerProblem problem, SolveHooks hooks, bool usesCuts)
    {
        this.problem = problem;
        this.hooks = hooks;
        record = new SearchRecord(Shape, problem.Options, hooks);
        root = Integers.BoxOf(Shape.Region);
        tree = new TreeState(record, root.Clamp(Shape.Start))
        {
            Pool = usesCuts ? new CutPool(Shape) : null,
            IntegerCuts = usesCuts && Integers.Links is { } links ? new IntegerCuts(links, root) : null,
        };
        local = new LocalNodes(problem, record, tree.Pool);
        solver = local;
    }

    private ProblemShape Shape => problem.Shape;

    private Integrality Integers => problem.Integers;

    private OpenNodes Open => tree.Open;

    private bool IsAtLimit => record.Counts.Inner() >= problem.Options.IterationLimit;

    /// <summary>The bound of the whole tree, if the checker has verified that of each of its leaves.</summary>
    private double Bound => problem.IsConvex ? Open.Bound : double.NegativeInfinity;

    public async Task<Outcome> RunAsync(Activity? span)
    {
        var stored = hooks.Resume is { } checkpoint ? tree.Read(checkpoint, Shape) : null;
        Verdict verdict;
        try
        {
            var early = tree.IsRootSolved ? null : await SolveRootAsync(stored);
            verdict = early ?? await SearchAsync();
        }
        catch (OperationCanceledException) when (problem.Deadline.HasCome)
        {
            verdict = Verdict.Of(problem.Deadline.Cause, problem.Options);
        }

        var outcome = record.Unbounded is { } unbounded ? record.Counted(unbounded) : await OutcomeOfAsync(verdict);
        SolverTelemetry.RecordEnd(span, outcome.Status, Shape.Scenarios);
        return outcome;
    }

    private async Task<Outcome> OutcomeOfAsync(Verdict verdict)
    {
        var point = Integers.Rounded(root.Clamp(tree.RootPoint));
        var shown = await record.BestOrAsync(point, problem.Oracle, problem.Deadline);
        return record.OutcomeOf(verdict, record.Best is { } best ? Math.Min(Bound, best.Objective) : Bound, shown);
    }

    /// <summary>Solves the relaxation, between two tries at a first decision. A verdict ends the search.</summary>
    private async Task<Verdict?> SolveRootAsync(byte[]? resume)
    {
        if (root.IsEmpty)
            return new Verdict(SolveStatus.Infeasible, "The bounds of an integer variable hold no whole number.");
        if (resume is null)
            await TryStartAsync();

        var loose = local.Settings with
        {
            Tolerance = Math.Max(RootTolerance, problem.Options.Tolerance),
            Without = local.Settings.Without | Devices.ProofSearch,
        };
        var settings = tree.Pool is null ? local.Settings : loose;
        var steps = Math.Clamp(problem.Options.IterationLimit - record.Counts.Inner(), 1, settings.IterationLimit);
        var relaxed = await local.RelaxAsync(root, tree.RootPoint, settings with { IterationLimit = steps }, new()
        {
            Resume = resume,
            OnIteration = iteration => record.Count(iteration.Step, double.NegativeInfinity),
            OnCheckpoint = hooks.OnCheckpoint is { } save ? inner => save(() => tree.Write(inner())) : null,
        });
        if (relaxed.Status == SolveStatus.Infeasible)
            return new Verdict(SolveStatus.Infeasible, relaxed.Message);

        record.SmallestScale = relaxed.SmallestScale;
        if (relaxed.Status != SolveStatus.Unbounded)
        {
            tree.RootPoint = relaxed.Point;
            tree.Scaling = await UnitsAtRootAsync();
        }

        tree.EndRoot(problem.IsConvex ? relaxed.LowerBound ?? double.NegativeInfinity : double.NegativeInfinity);
        if (!Integers.HasIntegerStages)
            await local.CompleteAsync(tree.RootPoint, root);
        return null;
    }

    /// <summary>Tries the start, so that one which is feasible is a decision from the first moment.</summary>
    private async Task TryStartAsync()
    {
        var start = Integers.Rounded(tree.RootPoint);
        var isCostly = Integers.HasIntegerStages && !Integers.IsWhole(tree.RootPoint);
        if (isCostly || Shape.Region.Violation(start) > problem.Options.FeasibilityTolerance)
            return;
        if (problem.IsConvex)
            await local.SolveFromAsync(start, new Box(start, start), double.NegativeInfinity);
        else
            await local.CompleteAsync(start, root);
    }

    /// <summary>The units of the nodes' linear program; null if there is to be none.</summary>
    private async Task<Scaling?> UnitsAtRootAsync()
    {
        if (tree.Pool is not { } pool || Integrality.AreFixed(Integers.Links ?? Integers.Variables, root))
            return null;
        var oracle = new NodeOracle(problem.Oracle, Shape, Integers.HasIntegerStages, pool);
        var actual = Approximation.Actual(Shape);
        var centre = await oracle.EvaluateAsync(tree.RootPoint, actual, problem.Deadline.Token);
        if (!centre.IsFinite() || !pool.IsComplete)
            return null;
        return await new UnitChoice(oracle, problem.Options).FirstAsync(centre, actual, problem.Deadline.Token);
    }

    private async Task<Verdict> SearchAsync()
    {
        local.Start = tree.RootPoint;
        if (tree is { Pool: { } pool, Scaling: { } scaling })
        {
            var separation = new Separation(problem, record, pool, tree.IntegerCuts) { Interior = tree.RootPoint };
            solver = new CutNodes(problem, record, local, separation, pool, scaling);
        }

        var rule = new BranchingRule(Integers, tree.Pseudocosts, solver);
        var diving = new Diving(Integers, record, solver);
        while (record.Unbounded is null && Open.Take(record.Cutoff) is { } node)
        {
            if (IsAtLimit)
                return Verdict.Of(Interruption.IterationLimit, problem.Options);
            var box = node.Within(root);
            var result = await solver.SolveAsync(box, node.Bound, Open.Lowest);
            Settle(node, box, result, rule);
            var mayGoOn = await EndNodeAsync();
            if (mayGoOn && diving.IsDue)
                await diving.RunAsync(box, result, Open.Lowest, EndNodeAsync);
        }

        // The gap leaves continuous variables rough, and one more solve gives them their last digits.
        if (!problem.IsConvex)
            await TryNeighboursAsync();
        else if (record.Best is { IsSettled: false } best && problem.IsWorthCompleting)
            await local.CompleteAsync(best.Point, root);
        return Conclusion();
    }

    /// <summary>Closes a node that has been solved, puts it back, or splits it.</summary>
    private void Settle(TreeNode node, Box box, NodeResult result, BranchingRule rule)
    {
        if (node.Changes is { } last)
            tree.Pseudocosts.Note(last.Variable, node.Distance, Math.Min(result.Bound, record.Cutoff) - node.Bound);
        tree.HasLocalBounds |= result.IsLocal;
        var isOpen = result is { Point: not null, IsPostponed: false } && result.Bound < record.Cutoff;
        var split = isOpen ? rule.Choose(box, result.Point!, result.Bound, record.Cutoff) : null;
        if (result.IsPostponed)
            Open.Add(new TreeNode(node.Changes, result.Bound));
        else if (split is null)
            Open.Close(result.Bound);
        else
            Branch(FixByReducedCosts(node.Changes, box, result, split.Variable), split, result);
        Open.Finish();
    }

    private void Branch(BoundChange? changes, Split split, NodeResult result)
    {
        var (j, below) = (split.Variable, Math.Floor(split.Value));
        var isFractional = result.Point![j] == split.Value;
        TreeNode Child(double lower, double upper, double moved) =>
            new(new BoundChange(j, lower, upper, changes), result.Bound, isFractional ? moved - split.Value : 0);
        var down = Child(double.NegativeInfinity, below, below);
        var up = Child(below + 1, double.PositiveInfinity, below + 1);
        Open.Branch(split.IsUpFirst ? up : down, split.IsUpFirst ? down : up, hasDecision: record.Best is not null);
    }

    /// <summary>Closes the parts of a box in which a variable's reduced cost takes the bound past the cutoff.</summary>
    private BoundChange? FixByReducedCosts(BoundChange? changes, Box box, NodeResult result, int branched)
    {
        foreach (var j in result.ReducedCosts is null ? [] : Integers.Variables)
        {
            var slope = result.ReducedCosts![j];
            var steps = Math.Ceiling((record.Cutoff - result.Bound) / Math.Abs(slope));
            if (j == branched || !double.IsFinite(steps) || steps > box.Upper[j] - box.Lower[j])
                continue;
            Open.Close(result.Bound + (steps * Math.Abs(slope)));
            changes = slope > 0
                ? new BoundChange(j, box.Lower[j], box.Lower[j] + steps - 1, changes)
                : new BoundChange(j, box.Upper[j] - steps + 1, box.Upper[j], changes);
        }

        return changes;
    }

    /// <summary>Moves each integer of the best decision by one, for as long as that finds a better one.</summary>
    private async Task TryNeighboursAsync()
    {
        for (Incumbent? tried = null; record.Best is { } best && best != tried && record.Unbounded is null;)
        {
            tried = best;
            foreach (var j in Integers.Variables)
            {
                foreach (var value in (double[])[best.Point[j] - 1, best.Point[j] + 1])
                {
                    if (value < root.Lower[j] || value > root.Upper[j] || record.Best != best)
                        continue;
                    double[] neighbour = [.. best.Point];
                    neighbour[j] = value;
                    await local.CompleteAsync(neighbour, root);
                    if (!await EndNodeAsync())
                        return;
                }
            }
        }
    }

    /// <summary>Counts, reports and saves a node, and says whether another may follow.</summary>
    private async Task<bool> EndNodeAsync()
    {
        var isBetter = record.Best != reported;
        reported = record.Best;
        record.Nodes++;
        var isDue = isBetter || record.Nodes <= ReportedNodes || record.Nodes % NodesPerReport == 0;
        record.Count(isBetter ? StepKind.Serious : StepKind.Null, Bound, isDue || Open.Lowest >= record.Cutoff);
        if (hooks.OnCheckpoint is { } save)
            await save(() => tree.Write(root: null));
        problem.Deadline.Token.ThrowIfCancellationRequested();
        return !IsAtLimit && record.Unbounded is null;
    }

    /// <summary>What a tree without open nodes shows.</summary>
    private Verdict Conclusion()
    {
        const string NoPoint = "no decision in whole numbers meets the constraints";
        if (record.Best is not { } best)
        {
            return Open.ClosedBound < double.PositiveInfinity
                ? new(SolveStatus.Limit, "No feasible whole decision was found, nor a proof that none exists.")
                : tree.HasLocalBounds
                ? new(SolveStatus.LocallyInfeasible, $"By a local solve in each branch, {NoPoint}. One may exist.")
                : new(SolveStatus.Infeasible, $"It is proved in each branch that {NoPoint}.");
        }

        if (problem.IsConvex)
        {
            var gap = record.GapText(Bound);
            return Checker.ClosesGap(best.Objective, Math.Min(Bound, best.Objective), record.Tolerances)
                ? new(SolveStatus.Optimal, $"Every branch has a proved bound, and the relative gap is {gap}.")
                : new(SolveStatus.Limit, $"The bound of some branch could not be proved. The relative gap is {gap}.");
        }

        if (IsAtLimit)
            return Verdict.Of(Interruption.IterationLimit, problem.Options);
        const string Local = "The problem is not proved convex, so each branch had a local solve, and a better "
            + "decision may exist. None was found by moving one integer by one";
        var rest = problem.HasContinuousVariables ? ", and the other variables are stationary" : "";
        return best.IsSettled
            ? new(SolveStatus.Stationary, $"{Local}{rest}.")
            : new(SolveStatus.Limit, "The best decision's continuous variables could not be shown to be stationary.");
    }
}
