using CompositeOpt.Numerics.Algebra;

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
}

/// <summary>
/// The curvature that linearising F leaves out, in scaled units: an estimate B of the Hessian of the Lagrangian. The
/// proximal term is ½ dᵀ(B + I/t)d, so t still governs the step where B is wrong or 0.
/// </summary>
/// <param name="Matrix">
/// B, row by row; null until some curvature is seen. BFGS updates it only for few variables.
/// </param>
/// <param name="Multiple">
/// For many variables, the multiple of the identity that stands for B, which keeps the master sparse.
/// </param>
internal sealed record Metric(double[]? Matrix = null, double Multiple = 0)
{
    // Beyond so many variables a dense matrix costs the master problem more than it saves in steps.
    private const int LargestDense = 250;

    // A curvature below this has no safe reciprocal; and the diagonal grows by this part, to stay definite in rounding.
    private const double Underflow = 1e-200, Rounding = 1e-14;

    // Powell's damping: one update leaves at least this share of the curvature along the step.
    private const double Damping = 0.2;

    // A gradient that turns at a smaller cosine than this to the step has shown no curvature to start from.
    private const double LeastCosine = 1e-4;

    public MetricSource Source { get; init; }

    /// <summary>Whether the problem is a fit, whatever the source at this centre.</summary>
    public bool IsOfFit { get; init; }

    /// <summary>dᵀBd.</summary>
    public double Along(double[] step)
    {
        var sum = Multiple * step.Dot(step);
        for (var i = 0; i < step.Length && Matrix is not null; i++)
            sum += step[i] * Dense.Dot(step, Matrix.AsSpan(i * step.Length));
        return sum;
    }

    /// <summary>The share of v that is left once this curvature is paid for. It is ½ for a Newton step.</summary>
    public double ExpectedShare(Trial trial)
    {
        var curvature = Along(trial.Step) * trial.Merit.Scaling.Rows[0];
        return Math.Clamp(1 - (curvature / (2 * trial.PredictedDecrease)), 0.5, 1);
    }

    /// <summary>The metric after a step over which the gradient of the Lagrangian changed as given.</summary>
    /// <remarks>
    /// With s the step and y the damped change, BFGS gives B + yyᵀ/sᵀy − (Bs)(Bs)ᵀ/sᵀBs. Bs is the image of the step,
    /// and sᵀBs the curvature that was expected.
    /// </remarks>
    public Metric Updated(double[] step, double[] gradientChange)
    {
        var n = step.Length;
        var squaredLength = step.Dot(step);
        var seen = step.Dot(gradientChange);
        var isCurved = seen > LeastCosine * Math.Sqrt(squaredLength * gradientChange.Dot(gradientChange));
        if (squaredLength == 0 || !double.IsFinite(seen) || (Matrix is null && Multiple == 0 && !isCurved))
            return this;
        if (n > LargestDense)
            return new Metric(Multiple: Math.Max(seen / squaredLength, Damping * Multiple));

        var matrix = Matrix is null ? Identity(n, seen / squaredLength) : [.. Matrix];
        var image = new double[n];
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < n; j++)
                image[i] += matrix[(i * n) + j] * step[j];
        }

        var expected = step.Dot(image);
        if (!(expected > Underflow))
            return isCurved && Matrix is not null ? new Metric().Updated(step, gradientChange) : this;

        var change = Damped(gradientChange, image, seen, expected);
        var learnt = step.Dot(change);
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < n; j++)
                matrix[(i * n) + j] += (change[i] * change[j] / learnt) - (image[i] * image[j] / expected);

            matrix[(i * n) + i] = Math.Abs(matrix[(i * n) + i]) * (1 + Rounding);
        }

        return double.IsFinite(matrix.Largest()) ? new Metric(matrix) : new Metric();
    }

    /// <summary>The change in the gradient, blended with the step's image until it shows enough curvature.</summary>
    private static double[] Damped(double[] gradientChange, double[] image, double seen, double expected)
    {
        // Where the Lagrangian bends the wrong way, as at a concave kink, the change in its gradient is no guide at
        // all.
        var isGuide = seen > 0;
        var trust = seen >= Damping * expected ? 1 : (1 - Damping) * expected / (expected - seen);
        var change = new double[image.Length];
        for (var i = 0; i < change.Length; i++)
            change[i] = isGuide ? (trust * gradientChange[i]) + ((1 - trust) * image[i]) : Damping * image[i];
        return change;
    }

    private static double[] Identity(int n, double multiple)
    {
        var matrix = new double[n * n];
        for (var i = 0; i < n; i++)
            matrix[(i * n) + i] = multiple;
        return matrix;
    }
}
