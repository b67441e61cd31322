using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Branching;

/// <summary>New bounds for one variable, after the changes that came before on the way from the root.</summary>
internal sealed class BoundChange(int variable, double lower, double upper, BoundChange? earlier)
{
    public int Variable => variable;

    public double Lower => lower;

    public double Upper => upper;

    public BoundChange? Earlier => earlier;
}

/// <summary>A part of the root's box that is still to be searched.</summary>
/// <param name="Changes">The last of the changes that make it; null for the root.</param>
/// <param name="Bound">No feasible point in it has a lower objective, as far as the method can tell.</param>
/// <param name="Distance">How far the last change moves its variable from the parent's solution, with its sign.</param>
internal sealed record TreeNode(BoundChange? Changes, double Bound, double Distance = 0)
{
    public Box Within(Box root)
    {
        var box = root.Copy();
        for (var change = Changes; change is not null; change = change.Earlier)
        {
            box.Lower[change.Variable] = Math.Max(box.Lower[change.Variable], change.Lower);
            box.Upper[change.Variable] = Math.Min(box.Upper[change.Variable], change.Upper);
        }

        return box;
    }
}

/// <summary>What solving a node has shown.</summary>
/// <param name="Bound">Its new bound; +∞ if it holds no feasible point.</param>
/// <param name="Point">The solution to branch at; null if there is nothing more to be found in the node.</param>
internal sealed record NodeResult(double Bound, double[]? Point = null)
{
    public static NodeResult Infeasible { get; } = new(double.PositiveInfinity);

    /// <summary>Whether the bound is only where a local solve ended, and not one that the checker verified.</summary>
    public bool IsLocal { get; init; }

    /// <summary>Whether the rest of the work on it is costly, and should wait until its bound is the lowest.</summary>
    public bool IsPostponed { get; init; }

    /// <summary>
    /// The slopes of a verified function below the objective, whose least value in the box is the bound; null if none
    /// is known.
    /// </summary>
    public double[]? ReducedCosts { get; init; }
}

/// <summary>Bounds the problem within a box, and offers the search the feasible points that it meets.</summary>
internal interface INodeSolver
{
    /// <param name="box">The node's bounds.</param>
    /// <param name="known">The bound that it has from its parent.</param>
    /// <param name="lowest">The lowest bound of any other open node.</param>
    Task<NodeResult> SolveAsync(Box box, double known, double lowest);

    /// <summary>
    /// A quick guess at the bound of a child of the node that was solved last; null if there is none.
    /// </summary>
    double? Estimate(Box child) => null;
}
