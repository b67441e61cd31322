using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Mehrotra's predictor–corrector method (1992), for masters that are large and sparse. It has no absolute scale: every
/// error is measured against the present length of the step and the forces in the stationarity equations that it
/// touches.
/// </summary>
internal sealed class PredictorCorrector
{
    /// <summary>The relative error at which it stops at once.</summary>
    private const double Sought = 1e-12;

    /// <summary>The relative error at which it may stop, once it no longer makes progress.</summary>
    private const double Accepted = 1e-8;

    /// <summary>So many iterations that do not halve the error show that it makes no progress.</summary>
    private const int Patience = 4;

    /// <summary>Several times the iterations that a program takes if it can be solved.</summary>
    private const int IterationLimit = 120;

    /// <summary>The relative violation that rounding explains.</summary>
    private const double Violation = 3e-11;

    /// <summary>The share of a stationarity equation below which a slack row's multiplier is 0.</summary>
    private const double NegligibleShare = 1e-11;

    /// <summary>The cap on a row's weight, relative to its force over the length of the step.</summary>
    private const double Stiffest = 1e10;

    private readonly OneSidedProgram program;
    private readonly NormalEquations equations;
    private readonly double leastDiagonal, leastForce;

    // By variable. A dual size is the sum of the sizes of the terms in a stationarity equation.
    private readonly double[] point, pointChange, dualResidual, dualSizes, correction;

    // By row.
    private readonly double[] multipliers, multiplierChange, primalResidual, weights, forces;

    // By inequality.
    private readonly double[] slacks, slackChange, targets;

    // The present scales: of the step, of the largest stationarity equation, and of slack·multiplier.
    private double length, force, meanGap;

    private PredictorCorrector(QuadraticProgram program, CancellationToken cancellation)
    {
        this.program = new OneSidedProgram(program);
        equations = new NormalEquations(this.program.Hessian, this.program.Rows, cancellation);
        leastDiagonal = program.Diagonal.DefaultIfEmpty(1).Min();
        leastForce = 1e-6 * program.EpigraphCost.Where(cost => cost > 0).Append(leastDiagonal).Min();

        double[] ByVariable() => new double[this.program.Cost.Length];
        point = ByVariable();
        pointChange = ByVariable();
        dualResidual = ByVariable();
        dualSizes = ByVariable();
        correction = ByVariable();

        double[] ByRow() => new double[this.program.Rows.Length];
        multipliers = ByRow();
        multiplierChange = ByRow();
        primalResidual = ByRow();
        weights = ByRow();
        forces = ByRow();

        slacks = new double[this.program.Inequalities];
        slackChange = new double[slacks.Length];
        targets = new double[slacks.Length];
    }

    public static QuadraticSolution Solve(QuadraticProgram program, CancellationToken cancellation = default) =>
        new PredictorCorrector(program, cancellation).Iterate();

    private QuadraticSolution Iterate()
    {
        Start();
        var best = new double[point.Length];
        var bestMultipliers = new double[weights.Length];
        var leastError = double.MaxValue;
        var idle = 0;
        for (var iteration = 0; iteration < IterationLimit && leastError > Sought && idle < Patience; iteration++)
        {
            var error = Measure();
            if (!double.IsFinite(error))
                break;
            if (SuggestsInfeasibility() && program.Refute(multipliers) is { } proof)
                return proof;

            idle = error < 0.5 * leastError || leastError > Accepted ? 0 : idle + 1;
            if (error < leastError)
            {
                leastError = error;
                point.CopyTo(best, 0);
                CopyActiveMultipliers(bestMultipliers);
            }

            if (error > Sought)
                Step();
        }

        var status = leastError <= Accepted ? QuadraticStatus.Solved : QuadraticStatus.Inaccurate;
        return program.Restate(status, best, bestMultipliers);
    }

    // A start on the central path, with slacks as long as any step could be. Too long a start costs a few iterations
    // only.
    private void Start()
    {
        var push = Math.Max(program.Cost.DefaultIfEmpty().Max(Math.Abs), 1e-30);
        var room = Math.Min(push / leastDiagonal, 1e6);
        for (var k = 0; k < weights.Length; k++)
            room = Math.Max(room, k < slacks.Length ? -program.Levels[k] : Math.Abs(program.Levels[k]));
        push = Math.Max(push, room * leastDiagonal);
        for (var k = 0; k < slacks.Length; k++)
        {
            slacks[k] = Math.Max(room, program.Levels[k]);
            multipliers[k] = push * room / slacks[k];
        }
    }

    /// <summary>
    /// Finds the residuals and the scales, and returns the largest relative error in the KKT conditions.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Measure()
    {
        double longest = 0, primal = 0, dual = 0, gap = 0, relativeGap = 0, floor = leastForce;
        for (var j = 0; j < point.Length; j++)
        {
            var curved = Dense.Dot(program.Hessian[j], point);
            dualResidual[j] = program.Cost[j] + curved;
            dualSizes[j] = Math.Abs(program.Cost[j]) + Math.Abs(curved);
            longest = Math.Max(longest, j < program.StepLength || program.Cost[j] > 0 ? Math.Abs(point[j]) : 0);
            floor = Math.Max(floor, j < program.StepLength ? dualSizes[j] : 0);
        }

        for (var k = 0; k < weights.Length; k++)
        {
            var (indices, values) = program.Rows[k];
            for (var l = 0; l < indices.Length; l++)
            {
                dualResidual[indices[l]] += multipliers[k] * values[l];
                dualSizes[indices[l]] += Math.Abs(multipliers[k] * values[l]);
            }
        }

        force = floor;
        for (var j = 0; j < program.StepLength; j++)
            force = Math.Max(force, dualSizes[j]);
        length = longest + 1e-6 * Math.Min(1, floor / leastDiagonal);
        for (var j = 0; j < point.Length; j++)
        {
            dualSizes[j] += floor;
            dual = Math.Max(dual, Math.Abs(dualResidual[j]) / dualSizes[j]);
        }

        for (var k = 0; k < weights.Length; k++)
        {
            // The multiplier at which this row would make up the whole of one stationarity equation.
            var (indices, values) = program.Rows[k];
            forces[k] = indices.Length == 0 ? force : double.MaxValue;
            for (var l = 0; l < indices.Length; l++)
                forces[k] = Math.Min(forces[k], dualSizes[indices[l]] / Math.Abs(values[l]));

            var slack = k < slacks.Length ? slacks[k] : 0;
            primalResidual[k] = Dense.Dot(program.Rows[k], point) + slack - program.Levels[k];
            primal = Math.Max(primal, Math.Abs(primalResidual[k]) / (length + slack));
            gap += slack * multipliers[k];
            relativeGap = Math.Max(relativeGap, multipliers[k] / forces[k] * slack / length);
        }

        meanGap = gap / Math.Max(1, slacks.Length);

        // Near a degenerate row the step's error goes as the root of the gap, so the gap counts for more.
        // A violation beyond rounding may mean that the program is infeasible, and is never accepted.
        return Math.Max(Math.Max(primal > Violation ? 1e3 * primal : primal, dual), 1e3 * relativeGap);
    }

    /// <summary>Whether the multipliers have become a Farkas certificate: Aᵀy all but 0, and b·y below 0.</summary>
    private bool SuggestsInfeasibility()
    {
        var contradiction = -Dense.Dot(multipliers, program.Levels);
        if (!(contradiction > 1e-10 * force))
            return false;

        Array.Clear(correction);
        for (var k = 0; k < weights.Length; k++)
            Dense.Add(correction, multipliers[k], program.Rows[k]);
        return Dense.Norm(correction) < 1e-10 * contradiction;
    }

    private void CopyActiveMultipliers(double[] active)
    {
        for (var k = 0; k < active.Length; k++)
        {
            var isSlack = k < slacks.Length
                && multipliers[k] < forces[k] * Math.Min(NegligibleShare, slacks[k] / length);
            active[k] = isSlack ? 0 : multipliers[k];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step()
    {
        // Unbounded weights would drown the Hessian in rounding. The cap is a proximal term on the multipliers, and so
        // leaves the solution as it is; it is also what lets an equality be weighed like an inequality with no slack.
        var reach = Math.Max(length, meanGap / force);
        for (var k = 0; k < weights.Length; k++)
        {
            var softness = k < slacks.Length ? slacks[k] / multipliers[k] : 0;
            weights[k] = 1 / (softness + reach / (Stiffest * forces[k]));
        }

        equations.Factor(weights);

        Array.Clear(targets);
        FindDirection(refinements: 0);
        var share = Math.Min(1, LongestStep());
        double predictedGap = 0;
        for (var k = 0; k < slacks.Length; k++)
            predictedGap += (slacks[k] + share * slackChange[k]) * (multipliers[k] + share * multiplierChange[k]);
        var centring = Math.Pow(predictedGap / (slacks.Length * meanGap), 3);
        for (var k = 0; k < slacks.Length; k++)
            targets[k] = centring * meanGap - share * slackChange[k] * multiplierChange[k];

        FindDirection(refinements: 2);
        share = Math.Min(1, 0.995 * LongestStep());
        Dense.Add(point, share, pointChange);
        Dense.Add(slacks, share, slackChange);
        Dense.Add(multipliers, share, multiplierChange);
    }

    /// <summary>Newton's direction towards slack·multiplier = target. Every pass after the first refines it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindDirection(int refinements)
    {
        var rows = program.Rows;
        Array.Clear(pointChange);
        for (var k = 0; k < rows.Length; k++)
        {
            var towardsTarget = k < slacks.Length ? targets[k] / multipliers[k] - slacks[k] : 0;
            multiplierChange[k] = weights[k] * (primalResidual[k] + towardsTarget);
        }

        for (var pass = 0; pass <= refinements; pass++)
        {
            for (var j = 0; j < point.Length; j++)
                correction[j] = -dualResidual[j] - Dense.Dot(program.Hessian[j], pointChange);
            for (var k = 0; k < rows.Length; k++)
                Dense.Add(correction, -multiplierChange[k], rows[k]);
            equations.Solve(correction);
            Dense.Add(pointChange, 1, correction);
            for (var k = 0; k < rows.Length; k++)
                multiplierChange[k] += weights[k] * Dense.Dot(rows[k], correction);
        }

        // The slacks follow from complementarity, which keeps the tiny ones of active rows accurate.
        for (var k = 0; k < slacks.Length; k++)
            slackChange[k] = (targets[k] - slacks[k] * multiplierChange[k]) / multipliers[k] - slacks[k];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LongestStep()
    {
        double fastest = 0;
        for (var k = 0; k < slacks.Length; k++)
            fastest = Math.Max(fastest, Math.Max(-slackChange[k] / slacks[k], -multiplierChange[k] / multipliers[k]));
        return 1 / fastest;
    }
}
