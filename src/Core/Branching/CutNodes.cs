using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// Solves the nodes of a convex problem as linear programs over one pool of cuts, which grows as the search goes
/// (Quesada and Grossmann, 1992). A node's bound is what the checker makes of the program's duals. Whatever the cuts
/// cannot settle goes to the bundle method.
/// </summary>
internal sealed class CutNodes : INodeSolver
{
    /// <summary>
    /// Cuts close in on a curved minimum slowly. So after this many at whole points of one node, the bundle method
    /// finds the best continuous variables for the latest, and leaves the cuts that prove it.
    /// </summary>
    private const int RoundsBeforeCompleting = 20;

    /// <summary>A node that takes more rounds than this is left to the bundle method.</summary>
    private const int MostRounds = 200;

    /// <summary>Cuts at fractional points go on while each round closes this part of the node's gap.</summary>
    private const double CheapCutsShare = 0.1;

    /// <summary>The same for an oracle whose evaluation costs more than many nodes: the round must close it.</summary>
    private const double CostlyCutsShare = 1;

    /// <summary>Each time that they do not, twice as many nodes go without them, up to so many.</summary>
    private const int LongestPause = 32;

    /// <summary>
    /// The program's own box reaches so many units from the root's solution, and grows by this factor.
    /// </summary>
    private const double FirstReach = 1e3, ReachGrowth = 100;

    /// <summary>Beyond so many units, the tolerances of the simplex method are lost in rounding.</summary>
    private const double LongestReach = 1e9;

    private readonly IntegerProblem problem;
    private readonly SearchRecord record;
    private readonly LocalNodes local;
    private readonly Separation separation;
    private readonly NodeProgram program;
    private readonly double[] units;
    private double reach = FirstReach;

    // How many nodes will go without cuts at fractional points when those next fail, and how many still do.
    private int pause, wait;

    public CutNodes(
        IntegerProblem problem, SearchRecord record, LocalNodes local, Separation separation, CutPool pool,
        Scaling scaling)
    {
        this.problem = problem;
        this.record = record;
        this.local = local;
        this.separation = separation;
        units = [.. scaling.Variables];
        foreach (var j in problem.Integers.Variables)
            units[j] = 1;
        program = new NodeProgram(pool, scaling with { Variables = units });
    }

    private CancellationToken Cancellation => problem.Deadline.Token;

    public double? Estimate(Box child) => program.Estimate(Finite(child), Cancellation);

    public async Task<NodeResult> SolveAsync(Box box, double known, double lowest)
    {
        wait--;
        var visit = new Visit(Implied(box), known, lowest) { CutsFractions = wait < 0 };
        for (var round = 0; round < MostRounds && record.Unbounded is null; round++)
        {
            var solution = program.Solve(Finite(visit.Box), Cancellation);
            var (result, goesOn) = await AdvanceAsync(solution, visit);
            if (result is not null)
                return result;
            if (!goesOn)
                break;
        }

        return await local.SolveFromAsync(visit.Last?.Point ?? local.Start, box, visit.Bound);
    }

    /// <summary>
    /// The node's result; or else whether its program has changed, so that another round may give one.
    /// </summary>
    private async Task<(NodeResult? Result, bool GoesOn)> AdvanceAsync(NodeSolution solution, Visit visit)
    {
        if (solution.Status == LinearStatus.Infeasible)
            return IsProvedInfeasible(solution, visit.Box) ? (NodeResult.Infeasible, false) : (null, TryWiden(visit));
        if (solution.Status != LinearStatus.Optimal)
            return (null, false);

        var previous = visit.Last;
        visit.Last = solution;
        NotePayoff(visit, previous, solution);
        var closing = solution.Value >= record.Cutoff ? Verified(solution, visit) : null;
        if (closing?.Bound >= record.Cutoff)
            return (closing, false);

        var isRepeated = previous is not null && solution.Value == previous.Value
            && solution.Point.AsSpan().SequenceEqual(previous.Point);
        var isWhole = problem.Integers.IsWhole(solution.Point);
        if (!isRepeated && await TrySeparateAsync(solution, isWhole, visit))
            return (null, true);

        var result = Verified(solution, visit);
        var isWeak = result.Bound < solution.Value - record.Tolerances.Accuracy(solution.Value);
        if (result.Bound >= record.Cutoff)
            return (result, false);
        if (isWeak && IsConfined(solution, visit.Box))
            return (null, await separation.TryRelaxedAsync(solution) || TryWiden(visit));
        if (!isWhole)
            return (result, false);

        var point = problem.Integers.Rounded(solution.Point);
        if (separation.NeedsIntegerSolves(point))
        {
            if (CanWait(result.Bound, visit.Lowest))
                return (result with { IsPostponed = true }, false);
            visit.Last = null;
            return (null, await separation.TrySolveStagesAsync(point));
        }

        // If rounding has moved the point, a large coefficient may have made that count, and a branch will show.
        return point.AsSpan().SequenceEqual(solution.Point) ? (null, false) : (result, false);
    }

    private async Task<bool> TrySeparateAsync(NodeSolution solution, bool isWhole, Visit visit)
    {
        var worthwhile = CheapCutsShare * GapAt(solution.Value);
        if ((isWhole || visit.CutsFractions) && await separation.TryStoredAsync(solution, worthwhile))
            return true;
        if (!isWhole)
        {
            if (!visit.CutsFractions)
                return false;
            visit.AwaitsPayoff = await separation.TryRelaxedAsync(solution);
            if (!visit.AwaitsPayoff)
                EndFractionalCuts(visit);
            return visit.AwaitsPayoff;
        }

        var point = problem.Integers.Rounded(solution.Point);
        var isCutOff = await separation.TryWholeAsync(solution, point);
        visit.WholeRounds += isCutOff ? 1 : 0;
        if (isCutOff && visit.WholeRounds % RoundsBeforeCompleting == 0 && problem.IsWorthCompleting)
            await local.CompleteAsync(point, visit.Box);
        return isCutOff;
    }

    /// <summary>
    /// What is left to close at a value; without a decision, the size of the objective stands for it.
    /// </summary>
    private double GapAt(double value) => Math.Min(record.Cutoff - value, record.Tolerances.Scale(value));

    private void NotePayoff(Visit visit, NodeSolution? before, NodeSolution after)
    {
        if (!visit.AwaitsPayoff || before is null)
            return;
        visit.AwaitsPayoff = false;
        var share = problem.Oracle.IsCheap ? CheapCutsShare : CostlyCutsShare;
        if (after.Value - before.Value < share * GapAt(before.Value))
        {
            EndFractionalCuts(visit);
            return;
        }

        visit.HasPaid = true;
        pause = 0;
    }

    private void EndFractionalCuts(Visit visit)
    {
        visit.CutsFractions = false;
        if (visit.HasPaid)
            return;
        wait = pause;
        pause = Math.Min((2 * pause) + 1, LongestPause);
    }

    /// <summary>
    /// Whether a point's integer second stages need not be solved yet. A better decision may make that needless, unless
    /// this one promises to close half of the gap itself.
    /// </summary>
    private bool CanWait(double bound, double lowest) =>
        record.Best is not null && bound > lowest && bound > (lowest + record.Cutoff) / 2;

    private bool IsProvedInfeasible(NodeSolution solution, Box box)
    {
        var evidence = program.EvidenceOf(solution, box);
        return Checker.ProvesInfeasible(evidence)
            || Checker.ProvesInfeasible(Refinement.Of(evidence, 0, Cancellation).Evidence);
    }

    /// <summary>
    /// The node as the checker bounds it from a solution's duals, or by what was known if that is more.
    /// </summary>
    private NodeResult Verified(NodeSolution solution, Visit visit)
    {
        var evidence = program.EvidenceOf(solution, visit.Box);
        var bound = Checker.Bound(evidence);
        var expected = solution.Value - record.Tolerances.Accuracy(solution.Value);
        if (bound < expected && !IsConfined(solution, visit.Box))
        {
            evidence = Refinement.Of(evidence, expected, Cancellation).Evidence;
            bound = Checker.Bound(evidence);
        }

        var hasSlopes = bound >= visit.Bound && bound < record.Cutoff && double.IsFinite(bound - record.Cutoff);
        visit.Bound = Math.Max(visit.Bound, bound);
        return new NodeResult(visit.Bound, solution.Point) { ReducedCosts = hasSlopes ? SlopesOf(evidence) : null };
    }

    private static double[] SlopesOf(Evidence evidence)
    {
        var sum = new Lagrangian(evidence);
        var weight = evidence.Multipliers.Rows[0];
        return [.. sum.Slope.Select((slope, j) => sum.HasCancelled(j) ? 0 : slope / weight)];
    }

    /// <summary>
    /// A box with what X implies for the continuous variables, over which the checker pays for slopes.
    /// </summary>
    private Box Implied(Box box)
    {
        var region = problem.Shape.Region;
        var implied = box.Copy();
        for (var j = 0; j < units.Length; j++)
        {
            if (double.IsInfinity(box.Lower[j]))
                implied.Lower[j] = Math.Min(region.ImpliedLower[j], box.Upper[j]);
            if (double.IsInfinity(box.Upper[j]))
                implied.Upper[j] = Math.Max(region.ImpliedUpper[j], implied.Lower[j]);
        }

        return implied;
    }

    /// <summary>
    /// The part of a box near the root's solution, in which the program has a minimum. It proves nothing.
    /// </summary>
    private Box Finite(Box box)
    {
        var finite = box.Copy();
        for (var j = 0; j < units.Length; j++)
        {
            var centre = Math.Clamp(separation.Interior[j], box.Lower[j], box.Upper[j]);
            var radius = reach * units[j];
            finite.Lower[j] = Math.Max(box.Lower[j], units[j] * Math.Floor((centre - radius) / units[j]));
            finite.Upper[j] = Math.Min(box.Upper[j], units[j] * Math.Ceiling((centre + radius) / units[j]));
        }

        return finite;
    }

    /// <summary>Whether a solution lies at an edge of the program's own box that the node does not have.</summary>
    private bool IsConfined(NodeSolution solution, Box box)
    {
        var (finite, point) = (Finite(box), solution.Point);
        for (var j = 0; j < point.Length; j++)
        {
            var isLow = finite.Lower[j] > box.Lower[j] && point[j] < finite.Lower[j] + units[j];
            if (isLow || (finite.Upper[j] < box.Upper[j] && point[j] > finite.Upper[j] - units[j]))
                return true;
        }

        return false;
    }

    private bool TryWiden(Visit visit)
    {
        var finite = Finite(visit.Box);
        var isAllOfIt = finite.Lower.SequenceEqual(visit.Box.Lower) && finite.Upper.SequenceEqual(visit.Box.Upper);
        if (isAllOfIt || reach >= LongestReach)
            return false;
        reach *= ReachGrowth;
        return true;
    }

    /// <summary>What the rounds of one node have come to.</summary>
    private sealed class Visit(Box box, double known, double lowest)
    {
        public Box Box => box;

        public double Lowest => lowest;

        /// <summary>The best verified bound.</summary>
        public double Bound { get; set; } = known;

        public NodeSolution? Last { get; set; }

        public int WholeRounds { get; set; }

        /// <summary>Whether fractional points are still to be cut off.</summary>
        public bool CutsFractions { get; set; }

        /// <summary>Whether the last round cut one off, so that this one shows what that was worth.</summary>
        public bool AwaitsPayoff { get; set; }

        public bool HasPaid { get; set; }
    }
}
