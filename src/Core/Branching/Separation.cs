using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Branching;

/// <summary>
/// Asks the oracle for cuts at a node's solution, the cheapest kind first: those that scenarios have stored, then those
/// of the relaxation, and those of integer second stages only at a point that survives both (Angulo, Ahmed and Dey,
/// 2016). Each whole point that is evaluated is offered to the search.
/// </summary>
internal sealed class Separation(IntegerProblem problem, SearchRecord record, CutPool pool, IntegerCuts? integerCuts)
{
    /// <summary>
    /// A model that is short of the objective by less than this part of the tolerance is exact enough.
    /// </summary>
    private const double ShortfallShare = 0.1;

    /// <summary>The whole points whose evaluations are kept, since nodes come back to them.</summary>
    private const int MostRemembered = 256;

    /// <summary>
    /// Where a point has no finite cuts, these parts of the way to the root's solution are tried, the nearest first.
    /// </summary>
    private static readonly double[] Retreats = [1e-6, 1e-3, 0.1, 0.5];

    private readonly List<EvaluatedPoint> remembered = [];

    /// <summary>A point at which the problem has finite cuts.</summary>
    public required double[] Interior { get; init; }

    private ProblemShape Shape => problem.Shape;

    /// <summary>Whether second stages would have to be solved in whole numbers to judge a point.</summary>
    public bool NeedsIntegerSolves(double[] point) => integerCuts?.Knows(point) == false;

    /// <summary>
    /// Adds the cuts that scenarios have stored, and says whether they cut a solution off by so much.
    /// </summary>
    public async Task<bool> TryStoredAsync(NodeSolution solution, double worthwhile)
    {
        if (!Shape.HasStoredCuts)
            return false;
        var stored = problem.Integers.Relaxed(Shape) with { UsesStoredCuts = true };
        var at = await problem.Oracle.EvaluateAsync(solution.Point, stored, problem.Deadline.Token);
        return at.IsFinite() && TryAdd(at, solution, worthwhile);
    }

    /// <summary>Adds the relaxation's cuts at a solution, and says whether they cut it off.</summary>
    public async Task<bool> TryRelaxedAsync(NodeSolution solution)
    {
        var at = await EvaluateAsync(solution.Point);
        return TryAdd(at, solution) || await TryNearbyAsync(at, solution);
    }

    /// <summary>The same at a solution that is whole, with all that is known of its integer second stages.</summary>
    public async Task<bool> TryWholeAsync(NodeSolution solution, double[] point)
    {
        var at = await RecallAsync(point);
        var isActual = integerCuts is null;
        if (integerCuts?.Knows(point) == true && at.IsFinite())
        {
            at = integerCuts.Lift(at);
            isActual = true;
        }

        if (isActual)
            record.Offer(at);
        return TryAdd(at, solution) || await TryNearbyAsync(at, solution);
    }

    /// <summary>
    /// Solves the integer second stages at a whole point. False if its relaxation has no finite value.
    /// </summary>
    public async Task<bool> TrySolveStagesAsync(double[] point)
    {
        var relaxed = await RecallAsync(point);
        if (!relaxed.IsFinite())
            return false;
        record.Evaluations++;
        var actual = await problem.Oracle.EvaluateAsync(point, Approximation.Actual(Shape), problem.Deadline.Token);
        record.Offer(actual);
        integerCuts!.Note(actual, relaxed, Shape.Terms.Length);
        return true;
    }

    private async Task<EvaluatedPoint> RecallAsync(double[] point)
    {
        if (remembered.Find(known => known.Point.AsSpan().SequenceEqual(point)) is { } found)
            return found;
        var at = await EvaluateAsync(point);
        if (remembered.Count == MostRemembered)
            remembered.RemoveAt(0);
        remembered.Add(at);
        return at;
    }

    private Task<EvaluatedPoint> EvaluateAsync(double[] point)
    {
        record.Evaluations++;
        return problem.Oracle.EvaluateAsync(point, problem.Integers.Relaxed(Shape), problem.Deadline.Token);
    }

    /// <summary>Where a logarithm or a root has no tangent, a steep one from close by cuts the point off.</summary>
    private async Task<bool> TryNearbyAsync(EvaluatedPoint at, NodeSolution solution)
    {
        if (at.IsFinite() || at.Terms.DomainCuts.Length > 0)
            return false;
        foreach (var share in Retreats)
        {
            var near = await EvaluateAsync([.. at.Point.Zip(Interior, (x, inside) => x + (share * (inside - x)))]);
            if (near.IsFinite())
                return TryAdd(Extrapolated(near, solution.Point), solution);
        }

        return false;
    }

    /// <summary>The same cuts, with their values at another point.</summary>
    private static EvaluatedPoint Extrapolated(EvaluatedPoint at, double[] point)
    {
        var step = new Probe(at.Point, point).Displacement();
        var smooth = Array.ConvertAll(at.Smooth, row => row with { Value = row.Value + row.Gradient.Dot(step) });
        var cuts = Array.ConvertAll(at.Terms.Cuts, cut => cut with { Value = cut.Value + cut.Slope.Dot(step) });
        return new EvaluatedPoint(point, smooth, new TermCuts(cuts));
    }

    /// <summary>
    /// Pools a point's cuts if it is infeasible, or dearer than the model has it, and says whether so.
    /// </summary>
    private bool TryAdd(EvaluatedPoint at, NodeSolution solution, double worthwhile = 0)
    {
        var rows = Shape.RowValues(at);
        var least = Math.Max(worthwhile, ShortfallShare * record.Tolerances.Accuracy(solution.Value));
        var isCutOff = at.Terms.DomainCuts.Length > 0
            || (at.IsFinite() && rows[0] > solution.Value + least)
            || (at.IsFinite() && Shape.LargestViolation(rows) > problem.Options.FeasibilityTolerance);
        if (isCutOff)
            pool.Add(at, solution.Terms);
        return isCutOff;
    }
}
