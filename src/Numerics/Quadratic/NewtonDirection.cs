using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>Newton's direction from an <see cref="Iterate"/> towards slack·multiplier = target.</summary>
/// <remarks>
/// With a weight w = multiplier/slack for each row, the point's change solves (H + AᵀWA)Δz = −r − AᵀW(…). Large weights
/// drown H in the rounding of that matrix's factors, so they serve as the preconditioner of conjugate gradients. The
/// multipliers' change is carried along, since the stationarity residual can then be found without the weights.
/// </remarks>
internal sealed class NewtonDirection(OneSidedProgram program, NormalEquations equations, Iterate at)
{
    /// <summary>Each round mends one direction that the factors have lost. More than so many seldom help.</summary>
    private const int MostRounds = 12;

    private readonly double[] weights = new double[program.Rows.Length];
    private readonly double[] alongRows = new double[program.Rows.Length];
    private readonly double[] residual = new double[program.Cost.Length];
    private readonly double[] preconditioned = new double[program.Cost.Length];
    private readonly double[] search = new double[program.Cost.Length];

    // The products of the Hessian with the search direction, and with the point's change.
    private readonly double[] curvedSearch = new double[program.Cost.Length];
    private readonly double[] curvedChange = new double[program.Cost.Length];

    public double[] PointChange { get; } = new double[program.Cost.Length];

    public double[] MultiplierChange { get; } = new double[program.Rows.Length];

    public double[] SlackChange { get; } = new double[program.Inequalities];

    /// <summary>Prepares for directions from the iterate as it was last measured.</summary>
    /// <param name="stiffness">
    /// The cap on a row's weight, relative to its force over its length. It is a proximal term on the multipliers, and
    /// so leaves the solution as it is. It lets an equality be weighed like an inequality with no slack, and keeps the
    /// multipliers finite where rows are dependent or leave no interior.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double stiffness)
    {
        for (var k = 0; k < weights.Length; k++)
        {
            var softness = k < at.Slacks.Length ? at.Slacks[k] / at.Multipliers[k] : 0;
            var reach = Math.Max(at.Lengths[k], at.MeanGap / at.Forces[k]);
            weights[k] = 1 / (softness + reach / (stiffness * at.Forces[k]));
        }

        equations.Factor(weights);
    }

    /// <summary>Prepares for directions on the face of the rows that have a weight.</summary>
    public void Factor(double[] rowWeights)
    {
        rowWeights.CopyTo(weights, 0);
        equations.Factor(weights);
    }

    /// <summary>Finds a step of the method of multipliers towards the least point of that face.</summary>
    public void FindOnFace(double accuracy)
    {
        for (var k = 0; k < weights.Length; k++)
            MultiplierChange[k] = weights[k] * at.PrimalResidual[k];
        Refine(accuracy);
    }

    /// <summary>Finds the direction, and returns the relative error in stationarity that a whole step leaves.</summary>
    /// <param name="targets">For each inequality, the product of slack and multiplier to aim at.</param>
    /// <param name="accuracy">The error that is good enough.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Find(double[] targets, double accuracy)
    {
        var (slacks, multipliers) = (at.Slacks, at.Multipliers);
        for (var k = 0; k < weights.Length; k++)
        {
            var towardsTarget = k < slacks.Length ? targets[k] / multipliers[k] - slacks[k] : 0;
            MultiplierChange[k] = weights[k] * (at.PrimalResidual[k] + towardsTarget);
        }

        var error = Refine(accuracy);

        // The slacks follow from complementarity, which keeps the tiny ones of active rows accurate.
        for (var k = 0; k < slacks.Length; k++)
            SlackChange[k] = (targets[k] - slacks[k] * MultiplierChange[k]) / multipliers[k] - slacks[k];
        return error;
    }

    /// <summary>The multiple of the direction at which a slack or a multiplier first reaches 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LongestStep()
    {
        double fastest = 0;
        for (var k = 0; k < SlackChange.Length; k++)
        {
            fastest = Math.Max(fastest, -SlackChange[k] / at.Slacks[k]);
            fastest = Math.Max(fastest, -MultiplierChange[k] / at.Multipliers[k]);
        }

        return 1 / fastest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Refine(double accuracy)
    {
        Array.Clear(PointChange);
        Array.Clear(curvedChange);
        double previous = 0;
        for (var round = 0; ; round++)
        {
            var error = FindResidual();
            if ((round > 0 && error <= accuracy) || round == MostRounds)
                return error;

            residual.CopyTo(preconditioned, 0);
            equations.Solve(preconditioned);
            var product = Dense.Dot(residual, preconditioned);
            var memory = round == 0 ? 0 : product / previous;
            for (var j = 0; j < search.Length; j++)
                search[j] = preconditioned[j] + memory * search[j];
            previous = product;

            var length = Dense.Dot(residual, search) / CurvatureAlongSearch();
            if (!double.IsFinite(length))
                return error;
            Dense.Add(PointChange, length, search);
            Dense.Add(curvedChange, length, curvedSearch);
            for (var k = 0; k < weights.Length; k++)
                MultiplierChange[k] += length * weights[k] * alongRows[k];
        }
    }

    /// <summary>
    /// Finds the force that a whole step would leave unbalanced, and returns its largest relative size.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FindResidual()
    {
        for (var j = 0; j < residual.Length; j++)
            residual[j] = -at.DualResidual[j] - curvedChange[j];
        for (var k = 0; k < weights.Length; k++)
            Dense.Add(residual, -MultiplierChange[k], program.Rows[k]);

        double error = 0;
        for (var j = 0; j < residual.Length; j++)
            error = Math.Max(error, Math.Abs(residual[j]) / at.DualSizes[j]);
        return error;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CurvatureAlongSearch()
    {
        program.MultiplyHessian(search, curvedSearch);
        var curvature = Dense.Dot(search, curvedSearch);
        for (var k = 0; k < weights.Length; k++)
        {
            alongRows[k] = Dense.Dot(program.Rows[k], search);
            curvature += weights[k] * alongRows[k] * alongRows[k];
        }

        return curvature;
    }
}
