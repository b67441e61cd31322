using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Numerics.Programs;

/// <summary>The dual simplex method of HiGHS, with presolve, and polished if its answer needs that.</summary>
internal sealed class SimplexAttempt(LinearProgram program, ScaledProgram scaled)
{
    /// <summary>The work of loading, presolving and postsolving, for each entry and node, and in any case.</summary>
    private const double SetUpWorkPerEntry = 300, SetUpWork = 2e7;

    /// <summary>The work of a pivot, however sparse the program.</summary>
    private const double PivotOverhead = 5000;

    /// <summary>The share of the nodes that a pivot works on, as measured on sparse programs.</summary>
    private const double NodeShare = 0.1;

    /// <summary>A pivot works on all the entries at so many to a node, and on fewer in proportion.</summary>
    private const double FullDensity = 20;

    private readonly double entries = scaled.Couplings.Values.Length / 2.0;

    /// <summary>The work of a solve that goes well, with a pivot for each row or column, whichever are fewer.</summary>
    public double LeastWork => SetUpWork + SetUpWorkPerEntry * (entries + scaled.NodeCount) + PivotWork * LeastPivots;

    private int LeastPivots => Math.Min(scaled.ColumnCount, scaled.NodeCount - scaled.ColumnCount);

    private double PivotWork =>
        PivotOverhead + NodeShare * scaled.NodeCount + entries * entries / (FullDensity * (1 + scaled.NodeCount));

    /// <summary>Solves the program, and fails if that would take more than the given work.</summary>
    public Attempt Run(double work, CancellationToken cancellation)
    {
        // The solver's tolerances are absolute, so costs that are all small are raised.
        var largestCost = program.Cost.Largest();
        var costUnit = largestCost is > 0 and < 1 ? Math.ScaleB(1, Math.ILogB(largestCost)) : 1;
        var restated = program with { Cost = Array.ConvertAll(program.Cost, cost => cost / costUnit) };
        var solver = new HighsSolver { Presolves = true, PivotLimit = (int)Math.Min(work / PivotWork, int.MaxValue) };
        var solution = solver.Solve(restated, null, cancellation);
        if (solution.Status != LinearStatus.Optimal)
            return new Attempt(solution.Status);

        var point = scaled.PointOf(solution with { Duals = Array.ConvertAll(solution.Duals, dual => dual * costUnit) });
        var candidate = Candidate.Of(scaled, point);
        if (!candidate.IsAccepted && solution.Basis is { } basis)
            candidate = candidate.Or(new Polish(scaled, point, Activities(basis, point)).Run(cancellation));
        return new Attempt(LinearStatus.Optimal, candidate);
    }

    /// <summary>What is not basic is at its nearer bound, if it has one.</summary>
    private Activity[] Activities(Basis basis, double[] point)
    {
        var rowActivities = new Residuals(scaled, point).Sums;
        var activities = new Activity[point.Length];
        for (var node = 0; node < point.Length; node++)
        {
            var value = node < scaled.ColumnCount ? point[node] : rowActivities[node];
            var (below, above) = (value - scaled.Lower[node], scaled.Upper[node] - value);
            if (double.IsFinite(Math.Min(below, above)))
                activities[node] = below <= above ? Activity.AtLower : Activity.AtUpper;
        }

        foreach (var variable in basis.Basic)
        {
            if (scaled.NodeOf(variable) is >= 0 and var node)
                activities[node] = Activity.Inactive;
        }

        return activities;
    }
}
