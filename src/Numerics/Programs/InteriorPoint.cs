using CompositeOpt.Numerics.Factoring;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Numerics.Programs;

/// <summary>What a method made of a program. An optimal one has a point, which may not be accepted.</summary>
internal sealed record Attempt(LinearStatus Status, Candidate? Candidate = null, int Iterations = 0)
{
    public bool IsConclusive => Status != LinearStatus.Failed && (Candidate is null || Candidate.IsAccepted);
}

/// <summary>A primal–dual interior-point method from an infeasible start, finished by a <see cref="Polish"/>.</summary>
internal sealed class InteriorPoint
{
    /// <summary>The iterations that a large program usually takes, with one for the start and two to polish.</summary>
    private const int UsualIterations = 25;

    /// <summary>The solves and products of an iteration that has no centrality corrector.</summary>
    private const int UsualSolves = 6;

    /// <summary>More correctors than this seldom lengthen a step.</summary>
    private const int MostCorrectors = 4;

    /// <summary>Several times the iterations that a program takes if it can be solved.</summary>
    private const int IterationLimit = 250;

    /// <summary>The error below which the active set is usually clear, and the point would do if it is not.</summary>
    private const double Near = 1e-8;

    /// <summary>The error that rounding leaves, beyond which more iterations make nothing clearer.</summary>
    private const double Rounding = 1e-15;

    /// <summary>It gives up after so many iterations that halve neither the gap nor a residual.</summary>
    private const int Patience = 20;

    /// <summary>Once it has been near, it gives up after so many that do not halve the error.</summary>
    private const int PatienceWhenNear = 4;

    /// <summary>Slacks and duals are compared with those of an iterate whose gap was this many times larger.</summary>
    private const double GapRatio = 30;

    private readonly ScaledProgram program;
    private readonly InteriorIterate at;
    private readonly InteriorStep step;
    private readonly Rays rays;
    private readonly CancellationToken cancellation;

    // The ratio of slack to dual for each side, at two earlier iterates.
    private double[] olderRatios, newerRatios;
    private double newerGap = double.PositiveInfinity;

    public InteriorPoint(ScaledProgram program, Elimination elimination, CancellationToken cancellation)
    {
        this.program = program;
        this.cancellation = cancellation;
        var factor = new SparseLdl(new Panels(elimination), program.Couplings, cancellation);
        at = new InteriorIterate(program, factor);
        var correctors = (int)Math.Log2(elimination.FactorWork / (1 + elimination.SolveWork) + 1);
        step = new InteriorStep(program, factor, at, Math.Clamp(correctors - 1, 1, MostCorrectors));
        rays = new Rays(program, at);
        InteriorStart.Place(program, factor, at);
        (olderRatios, newerRatios) = (Ratios(), Ratios());
    }

    /// <summary>Orders the Newton system. Free columns without curvature, and equalities, have no diagonal.</summary>
    public static Elimination Order(ScaledProgram program, CancellationToken cancellation)
    {
        var isWeak = new bool[program.NodeCount];
        for (var node = 0; node < isWeak.Length; node++)
        {
            var (lower, upper) = (program.Lower[node], program.Upper[node]);
            isWeak[node] = node < program.ColumnCount
                ? double.IsInfinity(lower) && double.IsInfinity(upper) && program.Curvature[node] == 0
                : lower == upper;
        }

        return new Elimination(Peeling.ByDegree(Graph.Of(program.Couplings), isWeak), cancellation);
    }

    /// <summary>The work that a solve is likely to take.</summary>
    public static double Work(Elimination elimination) => elimination.Fits
        ? UsualIterations * (elimination.FactorWork + UsualSolves * elimination.SolveWork)
        : double.PositiveInfinity;

    public Attempt Run()
    {
        Candidate? best = null;
        double leastError = double.PositiveInfinity, leastProduct = double.PositiveInfinity;
        int iteration = 0, idle = 0;
        for (; iteration < IterationLimit; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            at.Measure();
            if (!double.IsFinite(at.Error))
                break;
            if (best is null && rays.ShowInfeasible())
                return new Attempt(LinearStatus.Infeasible, null, iteration);
            if (best is null && rays.ShowUnbounded())
                return new Attempt(LinearStatus.Unbounded, null, iteration);

            RememberRatios();
            var product = (at.MeanGap + Rounding) * (at.PrimalResidual + Rounding) * (at.DualResidual + Rounding);
            var isBetter = at.Error < leastError / 2;
            var isProgress = isBetter || (best is null && product < leastProduct / 2);
            idle = isProgress ? 0 : idle + 1;
            leastError = isBetter ? at.Error : leastError;
            leastProduct = isProgress ? product : leastProduct;
            if (isBetter && at.Error <= Near)
                best = Finish().Or(best);
            var patience = best is null ? Patience : PatienceWhenNear;
            if (best is { IsAccepted: true } || at.Error <= Rounding || idle >= patience)
                break;
            step.Take();
        }

        return new Attempt(best is null ? LinearStatus.Failed : LinearStatus.Optimal, best, iteration);
    }

    /// <summary>The polished point; or the iterate itself, if that is better.</summary>
    private Candidate Finish()
    {
        var polished = new Polish(program, at.Now.Point, Activities()).Run(cancellation);
        return polished is { IsAccepted: true } ? polished : Candidate.Of(program, at.Now.Point).Or(polished);
    }

    /// <summary>
    /// A side is active if its slack has lately fallen faster than its dual (El-Bakry, Tapia and Zhang, 1994), which
    /// does not depend on the units of either.
    /// </summary>
    private Activity[] Activities()
    {
        var activities = new Activity[program.NodeCount];
        for (var node = 0; node < activities.Length; node++)
            activities[node] = at.IsEquality(node) ? Activity.AtLower : Activity.Inactive;

        var (slacks, duals) = (at.Now.Slacks, at.Now.Duals);
        for (var k = 0; k < slacks.Length; k++)
        {
            var (node, sign, _) = at.Sides[k];
            var isNearer = activities[node] == Activity.Inactive || slacks[k] < slacks[k - 1];
            if (slacks[k] < olderRatios[k] * duals[k] && isNearer)
                activities[node] = sign > 0 ? Activity.AtLower : Activity.AtUpper;
        }

        return activities;
    }

    private void RememberRatios()
    {
        if (at.MeanGap * GapRatio > newerGap)
            return;
        olderRatios = newerRatios;
        newerRatios = Ratios();
        newerGap = at.MeanGap;
    }

    private double[] Ratios()
    {
        var ratios = new double[at.Sides.Length];
        for (var k = 0; k < ratios.Length; k++)
            ratios[k] = at.Now.Slacks[k] / at.Now.Duals[k];
        return ratios;
    }
}
