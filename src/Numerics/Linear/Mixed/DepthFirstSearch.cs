using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>
/// A plain branch and bound, in which each node is a few dual pivots from the one before. It has no cuts, so it gives
/// up after a counted number of nodes.
/// </summary>
internal sealed class DepthFirstSearch
{
    /// <summary>
    /// The simplex method wants two bounds on a variable whose bounds move, and this stands for none.
    /// </summary>
    private const double NoBound = 1e12;

    /// <summary>A deeper path is one along which unbounded variables creep, and it would fill the stack.</summary>
    private const int MostDepth = 1000;

    /// <summary>A bound must leave room for a step of the objective less this part, which covers rounding.</summary>
    private const double StepMargin = 1e-3;

    /// <summary>
    /// What every cost counts as more when a variable is chosen, so that fractions decide among zeros.
    /// </summary>
    private const double LeastCost = 1e-100;

    private readonly ReducedProgram reduced;
    private readonly StandardProgram program;
    private readonly CheckedSimplex simplex;
    private readonly Propagator bounds;
    private readonly double step;

    /// <param name="reduced">The program, whose integer columns have lower bounds.</param>
    /// <param name="step">Its <see cref="ObjectiveStep"/>.</param>
    public DepthFirstSearch(ReducedProgram reduced, double step)
    {
        this.reduced = reduced;
        this.step = step;
        program = reduced.Program;
        simplex = new CheckedSimplex(program);
        bounds = new Propagator(program, reduced.IsInteger);
    }

    /// <summary>Only points whose cost is below this are sought. It falls as they are found.</summary>
    public required double Cutoff { get; set; }

    /// <summary>The nodes that it may still solve.</summary>
    public required long NodesLeft { get; set; }

    /// <summary>The best point found, in the source's columns.</summary>
    public double[]? Best { get; private set; }

    /// <summary>Searches, and says whether it came to an end.</summary>
    public bool Run(CancellationToken cancellation) => Explore(0, cancellation);

    private bool Explore(int depth, CancellationToken cancellation)
    {
        if (!bounds.Propagate())
            return true;
        NodesLeft--;
        var status = NodesLeft >= 0 && depth < MostDepth ? SolveNode(cancellation) : LinearStatus.Failed;
        if (status != LinearStatus.Optimal)
            return status == LinearStatus.Infeasible;
        var bound = simplex.Objective + reduced.Offset;
        if (bound >= Cutoff)
            return true;
        var j = ChooseVariable();
        if (j < 0)
            return TryAccept(bound);

        var below = Math.Floor(simplex.Point[j]);
        bounds.NarrowByReducedCosts(simplex.State, Cutoff - bound);
        if (!bounds.Propagate())
            return true;

        // Raising a variable settles more of the others than lowering it does, so that comes first.
        var isUp = true;
        for (var child = 0; child < 2 && bound < Cutoff; child++, isUp = !isUp)
        {
            var lower = isUp ? Math.Max(below + 1, bounds.Lower[j]) : bounds.Lower[j];
            var upper = isUp ? bounds.Upper[j] : Math.Min(below, bounds.Upper[j]);
            if (lower > upper)
                continue;
            var mark = bounds.Changes;
            bounds.Narrow(j, lower, upper);
            if (!Explore(depth + 1, cancellation))
                return false;
            bounds.Restore(mark);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LinearStatus SolveNode(CancellationToken cancellation)
    {
        for (var j = 0; j < reduced.IsInteger.Length; j++)
        {
            if (!reduced.IsInteger[j])
                continue;
            if (bounds.Lower[j] > bounds.Upper[j])
                return LinearStatus.Infeasible;
            program.SetBounds(j, bounds.Lower[j], Math.Min(bounds.Upper[j], NoBound));
        }

        return simplex.Solve(cancellation);
    }

    /// <summary>The basic variable whose rounding would change the cost most; −1 if all are whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseVariable()
    {
        var point = simplex.Point;
        var (chosen, highest) = (-1, -1.0);
        foreach (var j in simplex.State.Factor.Basic)
        {
            if (j >= point.Length || !reduced.IsInteger[j])
                continue;
            point[j] = Math.Clamp(point[j], program.Lower[j], program.Upper[j]);
            var fraction = Math.Abs(point[j] - Math.Round(point[j]));
            var score = fraction * (Math.Abs(program.Cost[j]) + LeastCost);
            if (fraction > DualSimplex.PrimalTolerance && score > highest)
                (chosen, highest) = (j, score);
        }

        return chosen;
    }

    /// <summary>Makes the node's point the best. False if it leans on the stand-in for a bound.</summary>
    private bool TryAccept(double cost)
    {
        var point = simplex.Point;
        for (var j = 0; j < point.Length; j++)
        {
            if (reduced.IsInteger[j] && point[j] > NoBound / 2)
                return false;
            point[j] = reduced.IsInteger[j] ? Math.Round(point[j]) + 0.0 : point[j];
        }

        Best = reduced.Expand(point);
        Cutoff = cost - Math.Max((1 - StepMargin) * step, LinearCheck.Accuracy * Math.Abs(cost));
        return true;
    }
}
