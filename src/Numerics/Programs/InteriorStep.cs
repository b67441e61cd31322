using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Programs;

/// <summary>One iteration: Mehrotra's predictor and corrector (1992), and Gondzio's correctors (1996).</summary>
internal sealed class InteriorStep(ScaledProgram program, SparseLdl factor, InteriorIterate at, int mostCorrectors)
{
    /// <summary>The relative size of the proximal terms at first, and the range in which it is adapted.</summary>
    private const double FirstRegularisation = 1e-10, LeastRegularisation = 1e-14, MostRegularisation = 1e-6;

    /// <summary>The factor by which it rises when rounding spoils a direction, and falls when the terms do.</summary>
    private const double Adaptation = 10;

    /// <summary>A direction that misses its accuracy by this factor through rounding is found again.</summary>
    private const double TolerableMiss = 100;

    /// <summary>A centrality corrector aims at steps that are so much longer.</summary>
    private const double Aspiration = 0.2;

    /// <summary>It is followed by another if it gains this share of that.</summary>
    private const double WorthwhileGain = 0.2;

    /// <summary>Steps that are this long need no corrector.</summary>
    private const double LongStep = 0.9;

    /// <summary>It moves each product of slack and dual to within this factor of the gap aimed at.</summary>
    private const double Spread = 10;

    /// <summary>The side that blocks a step keeps this share of the mean product that the longest steps give.</summary>
    private const double BlockingShare = 0.05;

    /// <summary>A step goes at least and at most these shares of the way to the boundary.</summary>
    private const double LeastShare = 0.9, MostShare = 1 - 1e-6;

    private readonly NewtonSystem system = new(program, factor, at);
    private Variables direction = new(program.NodeCount, at.Sides.Length);
    private Variables spare = new(program.NodeCount, at.Sides.Length);
    private double[] targets = new double[at.Sides.Length], spareTargets = new double[at.Sides.Length];
    private double regularisation = FirstRegularisation;

    public void Take()
    {
        var (miss, roundingMiss) = FindDirection();
        while (!(miss <= TolerableMiss || roundingMiss <= TolerableMiss) && regularisation < MostRegularisation)
        {
            regularisation *= Adaptation * Adaptation;
            (miss, roundingMiss) = FindDirection();
        }

        if (miss > 1 && roundingMiss < miss / Adaptation)
            regularisation = Math.Max(regularisation / Adaptation, LeastRegularisation);

        var (primal, dual) = StepLengths();
        at.Move(direction, primal, dual);
    }

    private (double Miss, double RoundingMiss) FindDirection()
    {
        system.Factor(regularisation);
        Array.Clear(targets);
        system.Find(targets, direction);
        if (targets.Length == 0)
            return system.Refine(targets, direction);

        var (primal, dual) = LongestSteps(direction);
        var aim = at.MeanGap * Math.Pow(Math.Min(1, MeanGapAfter(primal, dual) / at.MeanGap), 3);

        // After a short predictor, the second-order term of a whole step would swamp the direction.
        var trust = Math.Min(1, Math.Min(primal, dual) / Aspiration);
        for (var k = 0; k < targets.Length; k++)
            targets[k] = aim - trust * direction.Slacks[k] * direction.Duals[k];
        system.Find(targets, direction);
        Centre(aim);
        return system.Refine(targets, direction);
    }

    private void Centre(double aim)
    {
        var (primal, dual) = LongestSteps(direction);
        for (var corrector = 0; corrector < mostCorrectors && Math.Min(primal, dual) < LongStep; corrector++)
        {
            AimAtOutliers(aim, Math.Min(1, primal + Aspiration), Math.Min(1, dual + Aspiration));
            system.Find(spareTargets, spare);
            var (newPrimal, newDual) = LongestSteps(spare);
            var gain = newPrimal + newDual - primal - dual;
            if (gain > 0)
            {
                (direction, spare) = (spare, direction);
                (targets, spareTargets) = (spareTargets, targets);
                (primal, dual) = (newPrimal, newDual);
            }

            if (!(gain > 2 * WorthwhileGain * Aspiration))
                return;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AimAtOutliers(double aim, double primal, double dual)
    {
        var (slacks, duals) = (at.Now.Slacks, at.Now.Duals);
        var (least, most) = (aim / Spread, aim * Spread);
        for (var k = 0; k < targets.Length; k++)
        {
            var product = (slacks[k] + primal * direction.Slacks[k]) * (duals[k] + dual * direction.Duals[k]);
            var wanted = double.MinNative(double.MaxNative(product, least), most);
            spareTargets[k] = targets[k] + double.MaxNative(wanted - product, -most);
        }
    }

    /// <summary>Mehrotra's rule, which stops short of the boundary by no more than centrality needs.</summary>
    private (double Primal, double Dual) StepLengths()
    {
        var (slacks, duals) = (at.Now.Slacks, at.Now.Duals);
        var (primal, dual) = LongestSteps(direction);
        var kept = BlockingShare * MeanGapAfter(primal, dual);
        var shortPrimal = Shortened(slacks, direction.Slacks, duals, direction.Duals, dual, kept);
        var shortDual = Shortened(duals, direction.Duals, slacks, direction.Slacks, primal, kept);
        return Paired(shortPrimal, shortDual);
    }

    private static double Shortened(
        double[] values, double[] changes, double[] partners, double[] partnerChanges, double partnerStep, double kept)
    {
        var (longest, blocking) = Boundary(values, changes, 1 / LeastShare);
        if (blocking < 0)
            return 1;
        var partner = partners[blocking] + partnerStep * partnerChanges[blocking];
        var share = partner > 0 ? 1 - kept / (partner * values[blocking]) : 0;
        return Math.Min(1, longest * Math.Min(Math.Max(share, LeastShare), MostShare));
    }

    private (double Primal, double Dual) LongestSteps(Variables change) =>
        Paired(Boundary(at.Now.Slacks, change.Slacks, 1).Step, Boundary(at.Now.Duals, change.Duals, 1).Step);

    /// <summary>With a Hessian, unequal steps would add to the residual of the columns.</summary>
    private (double Primal, double Dual) Paired(double primal, double dual) =>
        program.IsLinear ? (primal, dual) : (Math.Min(primal, dual), Math.Min(primal, dual));

    /// <summary>The step, up to a limit, at which the first value reaches 0, and that value's index or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Step, int Blocking) Boundary(double[] values, double[] changes, double limit)
    {
        var blocking = -1;
        for (var k = 0; k < values.Length; k++)
        {
            if (values[k] + limit * changes[k] < 0)
                (limit, blocking) = (-values[k] / changes[k], k);
        }

        return (limit, blocking);
    }

    private double MeanGapAfter(double primal, double dual)
    {
        var (slacks, duals) = (at.Now.Slacks, at.Now.Duals);
        double gap = 0;
        for (var k = 0; k < slacks.Length; k++)
            gap += (slacks[k] + primal * direction.Slacks[k]) * (duals[k] + dual * direction.Duals[k]);
        return Math.Max(0, gap) / Math.Max(1, slacks.Length);
    }
}
