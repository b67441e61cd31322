using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// A point of the interior-point method, with its errors in the KKT conditions. Each error is measured against the
/// terms of its own equation, so that a variable of size 1e12 does not excuse a violation among variables of size 1.
/// </summary>
internal sealed class Iterate
{
    /// <summary>
    /// A step is resolved down to this share of the one that the gradient alone would take, and a force down to this
    /// share of the least cost. Below that, the rounding of the data decides.
    /// </summary>
    private const double Resolution = 1e-6;

    /// <summary>
    /// Near a degenerate row the step's error goes as the root of the gap, so the gap counts for more.
    /// </summary>
    private const double GapWeight = 1e3;

    /// <summary>
    /// A violation may mean that the program is infeasible, and it stays with the caller's point. So it counts for so
    /// much more than a force that only about 3e-11 is accepted.
    /// </summary>
    private const double ViolationWeight = 300;

    /// <summary>The share of a stationarity equation below which a slack row's multiplier is 0.</summary>
    private const double NegligibleShare = 1e-13;

    /// <summary>The relative slack below which a variable is put exactly on its bound.</summary>
    private const double NegligibleSlack = 1e-13;

    private readonly OneSidedProgram program;
    private readonly double leastDiagonal;
    private readonly double leastForce;

    public Iterate(OneSidedProgram program)
    {
        this.program = program;
        leastDiagonal = program.LeastDiagonal;
        var epigraphCosts = program.Cost.Skip(program.StepLength).Where(cost => cost > 0);
        leastForce = Resolution * epigraphCosts.Append(leastDiagonal).Min();

        Point = new double[program.Cost.Length];
        DualResidual = new double[Point.Length];
        DualSizes = new double[Point.Length];
        Multipliers = new double[program.Rows.Length];
        PrimalResidual = new double[Multipliers.Length];
        Lengths = new double[Multipliers.Length];
        Forces = new double[Multipliers.Length];
        Slacks = new double[program.Inequalities];
    }

    public double[] Point { get; }

    public double[] Multipliers { get; }

    public double[] Slacks { get; }

    /// <summary>Hz + c + Aᵀy.</summary>
    public double[] DualResidual { get; }

    /// <summary>For each variable, the size of the terms in its stationarity equation.</summary>
    public double[] DualSizes { get; }

    /// <summary>Az + s − b.</summary>
    public double[] PrimalResidual { get; }

    /// <summary>For each row, the size of its terms.</summary>
    public double[] Lengths { get; }

    /// <summary>
    /// For each row, the multiplier at which it would make up the whole of one stationarity equation.
    /// </summary>
    public double[] Forces { get; }

    /// <summary>The mean of slack·multiplier.</summary>
    public double MeanGap { get; private set; }

    /// <summary>The largest relative product of a slack and its multiplier.</summary>
    public double Gap { get; private set; }

    /// <summary>The largest relative error in the KKT conditions.</summary>
    public double Error { get; private set; }

    /// <summary>Brings the residuals, the scales and the error up to date.</summary>
    public void Measure()
    {
        var gradient = SumForces();
        double dual = 0;
        for (var j = 0; j < Point.Length; j++)
            dual = Math.Max(dual, Math.Abs(DualResidual[j]) / DualSizes[j]);

        var step = Point[..program.StepLength].Largest();
        var length = step + Resolution * Math.Min(1, gradient / leastDiagonal);
        var (primal, gap) = MeasureRows(length, gradient);
        Gap = gap;
        Error = Math.Max(dual, Math.Max(ViolationWeight * primal, GapWeight * gap));
    }

    /// <summary>Copies the point and multipliers, without what keeps them inside the bounds and above 0.</summary>
    public void CopyPurified(double[] point, double[] multipliers)
    {
        Point.CopyTo(point, 0);
        Multipliers.CopyTo(multipliers, 0);
        for (var k = 0; k < Slacks.Length; k++)
        {
            var slack = Slacks[k] / Lengths[k];
            if (Multipliers[k] < Forces[k] * Math.Min(NegligibleShare, slack))
                multipliers[k] = 0;
            else if (slack < NegligibleSlack && program.IsBound(k))
                point[program.Rows[k].Indices[0]] = program.Levels[k] * program.Rows[k].Values[0];
        }
    }

    /// <summary>Finds the dual residual and sizes, and returns the size of the objective's gradient in d.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SumForces()
    {
        var gradient = leastForce;
        program.MultiplyHessian(Point, DualResidual);
        for (var j = 0; j < Point.Length; j++)
        {
            var curved = DualResidual[j];
            DualResidual[j] = program.Cost[j] + curved;
            DualSizes[j] = Math.Abs(program.Cost[j]) + Math.Abs(curved);
            if (j < program.StepLength)
                gradient = Math.Max(gradient, DualSizes[j]);
        }

        // The multipliers of a term's cuts must sum to its own cost, however small that is beside the gradient.
        for (var j = 0; j < Point.Length; j++)
        {
            if (j < program.StepLength || program.Cost[j] == 0)
                DualSizes[j] += gradient;
        }

        for (var k = 0; k < Multipliers.Length; k++)
        {
            var (indices, values) = Multipliers[k] == 0 ? SparseVector.Empty : program.Rows[k];
            for (var l = 0; l < indices.Length; l++)
            {
                DualResidual[indices[l]] += Multipliers[k] * values[l];
                DualSizes[indices[l]] += Math.Abs(Multipliers[k] * values[l]);
            }
        }

        return gradient;
    }

    /// <summary>
    /// The largest relative violation, and the largest relative product of a slack and its multiplier.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Primal, double Gap) MeasureRows(double length, double gradient)
    {
        // The terms of a degenerate row all vanish, and cannot be its only scale.
        var leastLength = Math.Min(length, QuadraticProgram.LeastTerm(length));
        double primal = 0, gap = 0, total = 0;
        for (var k = 0; k < Multipliers.Length; k++)
        {
            var (indices, values) = program.Rows[k];
            Forces[k] = indices.Length == 0 ? gradient : double.MaxValue;
            for (var l = 0; l < indices.Length; l++)
                Forces[k] = Math.Min(Forces[k], DualSizes[indices[l]] / Math.Abs(values[l]));
            Lengths[k] = program.Rows[k].Size(Point) + leastLength;

            var slack = k < Slacks.Length ? Slacks[k] : 0;
            PrimalResidual[k] = Dense.Dot(program.Rows[k], Point) + slack - program.Levels[k];
            primal = Math.Max(primal, Math.Abs(PrimalResidual[k]) / (Lengths[k] + slack));
            gap = Math.Max(gap, Multipliers[k] / Forces[k] * slack / Lengths[k]);
            total += slack * Multipliers[k];
        }

        MeanGap = total / Math.Max(1, Slacks.Length);
        return (primal, gap);
    }
}
