using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Branching;

/// <summary>Where to split a box: at a value of a variable that is not whole.</summary>
/// <param name="Variable">The variable.</param>
/// <param name="Value">The value.</param>
/// <param name="IsUpFirst">Whether to solve the upper part first.</param>
internal sealed record Split(int Variable, double Value, bool IsUpFirst);

/// <summary>
/// Reliability branching (Achterberg, Koch and Martin, 2005): pseudocosts choose the variable, but until one has been
/// tried a few times, both its children are estimated first.
/// </summary>
internal sealed class BranchingRule(Integrality integers, Pseudocosts pseudocosts, INodeSolver solver)
{
    /// <summary>The trials in each direction after which a pseudocost is trusted.</summary>
    private const int ReliableTrials = 2;

    /// <summary>The most variables that are estimated at one node, which are those that look best.</summary>
    private const int MostEstimated = 8;

    /// <summary>The split of a box at its solution; null if all its integers are fixed.</summary>
    public Split? Choose(Box box, double[] point, double bound, double cutoff)
    {
        var candidates = Array.FindAll(integers.Variables, j => Integrality.Fraction(point[j]) > Integrality.Tolerance);
        if (candidates.Length == 0)
            return AtWholePoint(box, point);

        var scores = Array.ConvertAll(candidates, j => -pseudocosts.Score(j, point[j]));
        Array.Sort(scores, candidates);
        var estimated = 0;
        for (var k = 0; k < candidates.Length && candidates.Length > 1 && estimated < MostEstimated; k++)
        {
            var j = candidates[k];
            if (pseudocosts.Trials(j) >= ReliableTrials || !double.IsFinite(bound))
                continue;
            estimated++;
            if (EstimatedScore(box, j, point[j], bound, cutoff) is { } score)
                scores[k] = -score;
        }

        var chosen = candidates[Array.IndexOf(scores, scores.Min())];
        return new Split(chosen, point[chosen], IsUpFirst: Math.Round(point[chosen]) > point[chosen]);
    }

    private double? EstimatedScore(Box box, int variable, double value, double bound, double cutoff)
    {
        var (below, above) = (box.Copy(), box.Copy());
        below.Upper[variable] = Math.Floor(value);
        above.Lower[variable] = Math.Ceiling(value);
        if (solver.Estimate(below) is not { } down || solver.Estimate(above) is not { } up)
            return null;
        pseudocosts.Note(variable, Math.Floor(value) - value, down - bound);
        pseudocosts.Note(variable, Math.Ceiling(value) - value, up - bound);

        // A child is done with at the cutoff, however far beyond it lies.
        return pseudocosts.Score(Math.Min(down, cutoff) - bound, Math.Min(up, cutoff) - bound);
    }

    /// <summary>
    /// A point that is nearly whole has not closed its node. Either a large coefficient makes its last digits count, or
    /// second stages are dearer than their relaxations, and then their links are fixed one by one.
    /// </summary>
    private Split? AtWholePoint(Box box, double[] point)
    {
        bool IsFree(int j) => box.Lower[j] < box.Upper[j];
        var free = Array.FindAll(integers.Links ?? [], IsFree);
        free = free.Length > 0 ? free : Array.FindAll(integers.Variables, IsFree);
        if (free.Length == 0)
            return null;
        var variable = free.MaxBy(j => Integrality.Fraction(point[j]));
        var whole = Math.Clamp(Math.Round(point[variable]), box.Lower[variable], box.Upper[variable]);
        var isAtTop = whole == box.Upper[variable];
        return new Split(variable, isAtTop ? whole - 0.5 : whole + 0.5, IsUpFirst: isAtTop);
    }
}
