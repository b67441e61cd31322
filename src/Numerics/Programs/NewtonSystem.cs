using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Factoring;

namespace CompositeOpt.Numerics.Programs;

/// <summary>Newton's direction from an iterate towards slack·dual = target.</summary>
/// <remarks>
/// A side's slack changes by sign·Δvalue + residual. So the signed duals of a node change by g − Θ·Δvalue, where
/// Θ = Σ dual/slack and g = Σ sign·((target − dual·residual)/slack − dual). That leaves
/// <code>
/// (H + Θ)Δx + AᵀΔq = g − force      for the columns
///     AΔx − Δq/Θ   = g/Θ            for an inequality row, and AΔx = −excess for an equality.
/// </code>
/// A small proximal term on each diagonal makes that quasi-definite (Friedlander and Orban, 2012), and refinement
/// takes out what it can of that term's effect.
/// </remarks>
internal sealed class NewtonSystem(ScaledProgram program, SparseLdl factor, InteriorIterate at)
{
    /// <summary>A direction may leave this share of the present residuals.</summary>
    private const double ResidualShare = 1e-2;

    /// <summary>It may also leave this share of the present relative error, which may be all gap.</summary>
    private const double ErrorShare = 1e-4;

    /// <summary>The relative residual that rounding leaves in any case.</summary>
    private const double Rounding = 1e-14;

    /// <summary>Refinement that has not arrived in so many steps is too slow to be worth more.</summary>
    private const int MostRefinements = 5;

    /// <summary>The least mean size of the values, or of the multipliers, where the data are about 1.</summary>
    private const double LeastSize = 1e-6;

    // By node: the exact diagonal, and the one with its proximal term.
    private readonly double[] diagonal = new double[program.NodeCount];
    private readonly double[] regularised = new double[program.NodeCount];
    private readonly double[] rightSide = new double[program.NodeCount];
    private readonly double[] residual = new double[program.NodeCount];
    private readonly double[] trial = new double[program.NodeCount];
    private readonly double[] inverseSlacks = new double[at.Sides.Length];

    /// <summary>The mean size of the forces over that of the values: the unit of a column's diagonal.</summary>
    public static double Stiffness(ScaledProgram program, double[] point)
    {
        var n = program.ColumnCount;
        double values = 0, forces = 0;
        for (var node = 0; node < n; node++)
        {
            values += Math.Abs(point[node]);
            forces += Math.Abs(program.Cost[node]) + Math.Abs(program.Curvature[node] * point[node]);
        }

        for (var node = n; node < point.Length; node++)
            forces += Math.Abs(point[node]);
        return (forces / Math.Max(1, point.Length) + LeastSize) / (values / Math.Max(1, n) + LeastSize);
    }

    /// <summary>Factors at the iterate as last measured, with proximal terms of the given relative size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double regularisation)
    {
        var sides = at.Sides;
        var (slacks, duals) = (at.Now.Slacks, at.Now.Duals);
        Array.Clear(diagonal);
        for (var k = 0; k < sides.Length; k++)
        {
            inverseSlacks[k] = 1 / slacks[k];
            diagonal[sides[k].Node] += duals[k] * inverseSlacks[k];
        }

        var stiffness = Stiffness(program, at.Now.Point);
        var (primalTerm, dualTerm) = (regularisation * stiffness, regularisation / stiffness);
        for (var node = 0; node < program.ColumnCount; node++)
        {
            diagonal[node] += program.Curvature[node];
            regularised[node] = Math.Max(diagonal[node] + regularisation * program.Curvature[node], primalTerm);
        }

        for (var node = program.ColumnCount; node < diagonal.Length; node++)
        {
            diagonal[node] = diagonal[node] == 0 ? 0 : -1 / diagonal[node];
            regularised[node] = diagonal[node] - dualTerm;
        }

        factor.Factor(regularised);
    }

    /// <summary>Finds the direction with one solve.</summary>
    public void Find(double[] targets, Variables direction)
    {
        Pose(targets);
        factor.Solve(rightSide, direction.Point);
        Complete(targets, direction);
    }

    /// <summary>
    /// Refines a direction. Its miss is the residual that is left, as a multiple of what is allowed; and the rounding
    /// miss is the part of the first residual that the proximal terms do not explain.
    /// </summary>
    public (double Miss, double RoundingMiss) Refine(double[] targets, Variables direction)
    {
        Pose(targets);
        var change = direction.Point;
        var miss = FindResidual(change);
        if (miss <= 1)
            return (miss, 0);

        for (var node = 0; node < change.Length; node++)
            trial[node] = residual[node] - (regularised[node] - diagonal[node]) * change[node];
        var roundingMiss = MissOf(trial);
        for (var step = 0; step < MostRefinements && miss > 1; step++)
        {
            factor.Solve(residual, trial);
            Dense.Add(trial, 1, change);
            var before = miss;
            var after = FindResidual(trial);
            if (after < before)
            {
                trial.CopyTo(change, 0);
                miss = after;
            }

            if (!(after < before / 2))
                break;
        }

        Complete(targets, direction);
        return (miss, roundingMiss);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pose(double[] targets)
    {
        var (sides, duals, sideResiduals) = (at.Sides, at.Now.Duals, at.SideResiduals);
        var n = program.ColumnCount;
        Array.Clear(rightSide);
        Dense.Add(rightSide, -1, at.NodeResiduals);
        for (var k = 0; k < sides.Length; k++)
        {
            var node = sides[k].Node;
            var pull = sides[k].Sign * ((targets[k] - duals[k] * sideResiduals[k]) * inverseSlacks[k] - duals[k]);
            rightSide[node] += node < n ? pull : -pull * diagonal[node];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Complete(double[] targets, Variables direction)
    {
        var (sides, duals, sideResiduals) = (at.Sides, at.Now.Duals, at.SideResiduals);
        var (change, slackChanges, dualChanges) = (direction.Point, direction.Slacks, direction.Duals);
        var n = program.ColumnCount;
        for (var k = 0; k < sides.Length; k++)
        {
            var node = sides[k].Node;
            var valueChange = node < n ? change[node] : rightSide[node] - diagonal[node] * change[node];
            var slackChange = sides[k].Sign * valueChange + sideResiduals[k];
            slackChanges[k] = slackChange;
            dualChanges[k] = (targets[k] - duals[k] * slackChange) * inverseSlacks[k] - duals[k];
        }
    }

    private double FindResidual(double[] change)
    {
        factor.MultiplyOffDiagonal(change, residual);
        for (var node = 0; node < residual.Length; node++)
        {
            // Where the diagonal's term is vast, its rounding says nothing about the rest of the equation.
            var own = diagonal[node] * change[node];
            var rest = rightSide[node] - own - residual[node];
            residual[node] = Math.Abs(rest) <= Rounding * Math.Abs(own) ? 0 : rest;
        }

        return MissOf(residual);
    }

    private double MissOf(double[] residuals)
    {
        var relative = Math.Max(ErrorShare * Math.Min(at.Error, 1), Rounding);
        var dual = Dense.Largest(residuals.AsSpan(0, program.ColumnCount));
        var primal = Dense.Largest(residuals.AsSpan(program.ColumnCount));
        return Math.Max(
            dual / Math.Max(ResidualShare * at.DualResidual, relative * at.DualSize),
            primal / Math.Max(ResidualShare * at.PrimalResidual, relative * at.PrimalSize));
    }
}
