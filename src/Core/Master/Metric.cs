using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Master;

/// <summary>Where a metric came from.</summary>
internal enum MetricSource
{
    /// <summary>From the steps so far.</summary>
    Learnt,

    /// <summary>From the steps so far, since the gradient is not smooth at this centre.</summary>
    Unmeasurable,

    /// <summary>From the residuals of a fit at this centre.</summary>
    GaussNewton,

    /// <summary>From differences of gradients at this centre.</summary>
    Measured,

    /// <summary>From the steps so far, with the curvature of h too, whose terms then have one tangent each.</summary>
    Tangents,
}

/// <summary>
/// The curvature that linearising F leaves out, in scaled units: an estimate B of the Hessian of the Lagrangian. The
/// proximal term is ½ dᵀ(B + I/t)d, so t still governs the step where B is wrong or 0.
/// </summary>
/// <param name="Matrix">B without its separable part; null until some curvature is seen.</param>
/// <param name="Separable">The diagonal from functions of one variable, if that is known apart from the rest.</param>
internal sealed record Metric(Hessian? Matrix = null, double[]? Separable = null)
{
    /// <summary>The part of its diagonal that is added to B, to make it positive definite.</summary>
    private const double Lightness = 1e-8;

    public MetricSource Source { get; init; }

    /// <summary>Whether the problem is a fit, whatever the source at this centre.</summary>
    public bool IsOfFit { get; init; }

    /// <summary>The pairs that make up the matrix, oldest first, if it is that of limited-memory BFGS.</summary>
    public SecantPair[] Pairs { get; init; } = [];

    public bool IsZero => Matrix is null && Separable is null;

    /// <summary>dᵀBd.</summary>
    public double Along(double[] step)
    {
        var sum = Matrix?.Form(step) ?? 0;
        for (var j = 0; j < step.Length && Separable is not null; j++)
            sum += Separable[j] * step[j] * step[j];
        return sum;
    }

    /// <summary>The diagonal of a program whose other curvature is <see cref="Matrix"/>.</summary>
    public double[] ProximalDiagonal(int variables, double proximity)
    {
        var diagonal = SlopeArithmetic.Filled(variables, 1 / proximity);
        if (Separable is not null)
            Dense.Add(diagonal, 1, Separable);
        return diagonal;
    }

    /// <summary>The share of v that is left once this curvature is paid for. It is ½ for a Newton step.</summary>
    public double ExpectedShare(Trial trial)
    {
        var curvature = Along(trial.Step) * trial.Merit.Scaling.Rows[0];
        return Math.Clamp(1 - (curvature / (2 * trial.PredictedDecrease)), 0.5, 1);
    }

    /// <summary>
    /// The diagonal of a program that has no proximal term: enough to make B definite, and too little to change it. A
    /// variable without curvature gets a part of the mean, and without any metric each gets 1.
    /// </summary>
    public double[] DefiniteDiagonal(int variables)
    {
        var diagonal = Matrix is null ? new double[variables] : DiagonalOf(Matrix);
        double mean = 0;
        for (var j = 0; j < variables; j++)
        {
            diagonal[j] += Separable?[j] ?? 0;
            mean += diagonal[j] / variables;
        }

        var floor = Lightness * mean;
        for (var j = 0; j < variables; j++)
        {
            var added = mean > 0 ? Lightness * (diagonal[j] > 0 ? Math.Max(diagonal[j], floor) : mean) : 1;
            diagonal[j] = added + (Separable?[j] ?? 0);
        }

        return diagonal;
    }

    private static double[] DiagonalOf(Hessian matrix)
    {
        var n = matrix.Size;
        var diagonal = new double[n];
        if (matrix is LowRankHessian lowRank)
        {
            lowRank.Diagonal.CopyTo(diagonal, 0);
            foreach (var (vector, weight) in lowRank.Vectors.Zip(lowRank.Weights))
                Dense.Add(diagonal, weight, Array.ConvertAll(vector, entry => entry * entry));
        }
        else if (matrix is SparseHessian sparse)
        {
            foreach (var (row, column, value) in sparse.Matrix.Entries())
                diagonal[row] += row == column ? value : 0;
        }
        else
        {
            var entries = matrix.ToDense();
            for (var j = 0; j < n; j++)
                diagonal[j] = entries[(j * n) + j];
        }

        return diagonal;
    }
}
