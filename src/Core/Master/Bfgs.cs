using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Master;

/// <summary>A step s, and the change y in the gradient over it.</summary>
internal sealed record SecantPair(double[] Step, double[] Change);

/// <summary>
/// Learns a metric from the steps. Each makes B into B + yyᵀ/sᵀy − (Bs)(Bs)ᵀ/sᵀBs, where Bs is the image of the step,
/// and sᵀBs the curvature that was expected. The dense form adds those terms into a matrix. The limited-memory form
/// (Nocedal, 1980) keeps them apart, for the latest steps only.
/// </summary>
internal static class Bfgs
{
    /// <summary>The pairs that the limited-memory form keeps. More save few steps, and slow each master.</summary>
    public const int Memory = 32;

    /// <summary>A curvature below this has no safe reciprocal.</summary>
    private const double Underflow = 1e-200;

    /// <summary>The diagonal grows by this part with each update, to stay definite in rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>Powell's damping: one update leaves at least this share of the curvature along the step.</summary>
    private const double Damping = 0.2;

    /// <summary>A gradient that turns at a smaller cosine to the step has shown no curvature to start from.</summary>
    private const double LeastCosine = 1e-4;

    /// <summary>The metric after a step. One that is dense already stays so.</summary>
    public static Metric Updated(Metric metric, SecantPair pair, bool isDenseCheaper)
    {
        var (step, gradientChange) = pair;
        var squaredLength = step.Dot(step);
        var seen = step.Dot(gradientChange);
        var isCurved = seen > LeastCosine * Math.Sqrt(squaredLength * gradientChange.Dot(gradientChange));
        if (squaredLength == 0 || !double.IsFinite(seen) || (metric.Matrix is null && !isCurved))
            return metric;

        var n = step.Length;
        var matrix = metric.Matrix ?? Hessian.OfLowRank(n, seen / squaredLength, [], []);
        var image = matrix.Times(step);
        var expected = step.Dot(image);
        if (!(expected > Underflow))
            return isCurved && metric.Matrix is not null ? Updated(new Metric(), pair, isDenseCheaper) : metric;

        var damped = new SecantPair(step, Damped(gradientChange, image, seen, expected));
        return isDenseCheaper || matrix is DenseHessian
            ? DenseUpdate(matrix, damped, image)
            : OfPairs([.. metric.Pairs.TakeLast(Memory - 1), damped]);
    }

    /// <summary>
    /// The limited-memory form. It begins from ‖y‖/‖s‖ times the identity, for the last pair. The usual yᵀy/sᵀy is
    /// ruled by a few stiff directions, which the pairs hold anyway.
    /// </summary>
    public static Metric OfPairs(SecantPair[] pairs)
    {
        var last = pairs[^1];
        var n = last.Step.Length;
        var multiple = Dense.Norm(last.Change) / Dense.Norm(last.Step);
        List<double[]> vectors = [];
        List<double> weights = [];
        foreach (var (step, change) in pairs)
        {
            var image = Hessian.OfLowRank(n, multiple, [.. vectors], [.. weights]).Times(step);
            var expected = step.Dot(image);
            if (!(expected > Underflow))
                continue;
            vectors.AddRange(change, image);
            weights.AddRange(1 / step.Dot(change), -(1 - Rounding) / expected);
        }

        var isFinite = double.IsFinite(multiple) && weights.TrueForAll(double.IsFinite);
        var matrix = Hessian.OfLowRank(n, multiple, [.. vectors], [.. weights]);
        return isFinite ? new Metric(matrix) { Pairs = pairs } : new Metric();
    }

    private static Metric DenseUpdate(Hessian before, SecantPair pair, double[] image)
    {
        var (step, change) = pair;
        var n = step.Length;
        var learnt = step.Dot(change);
        var expected = step.Dot(image);
        double[] matrix = [.. before.ToDense()];
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < n; j++)
                matrix[(i * n) + j] += (change[i] * change[j] / learnt) - (image[i] * image[j] / expected);

            matrix[(i * n) + i] = Math.Abs(matrix[(i * n) + i]) * (1 + Rounding);
        }

        return double.IsFinite(matrix.Largest()) ? new Metric(Hessian.OfDense(matrix)) : new Metric();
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
}
