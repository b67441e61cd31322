using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>
/// Makes a component from the moments of some points. Noise in d means multiplies the weights' variance by exp(d/n), so
/// only what stands out from the noise is kept as it is. No deviation is below 1, where the weights have no variance.
/// </summary>
internal static class ComponentFit
{
    /// <summary>A parameter stands out if it is so many standard errors from that of the standard normal.</summary>
    private const double StandardErrors = 3;

    /// <summary>
    /// Means that would be shrunk to less than this part of themselves are mostly noise, and become 0.
    /// </summary>
    private const double LeastShrinkage = 0.4;

    /// <param name="share">The component's share.</param>
    /// <param name="means">The mean of each score.</param>
    /// <param name="squares">The mean of its square.</param>
    /// <param name="effective">The number of independent points that these are worth.</param>
    public static Component Of(double share, double[] means, double[] squares, double effective)
    {
        double[] variances = [.. squares.Select((square, j) => square - (means[j] * means[j]))];
        var centre = Shrunk(means, Array.ConvertAll(variances, variance => Math.Max(variance, 1) / effective));
        var deviations = Deviations(variances, effective);
        int[] moved = [.. Enumerable.Range(0, means.Length).Where(j => centre[j] != 0 || deviations[j] != 1)];
        return new(share, moved, Array.ConvertAll(moved, j => centre[j]), Array.ConvertAll(moved, j => deviations[j]));
    }

    /// <summary>
    /// The means that do not stand out may still add up, so they are shrunk together, after James and Stein.
    /// </summary>
    private static double[] Shrunk(double[] means, double[] errorVariances)
    {
        bool StandsOut(int j) => means[j] * means[j] > StandardErrors * StandardErrors * errorVariances[j];
        int[] rest = [.. Enumerable.Range(0, means.Length).Where(j => !StandsOut(j))];
        var factor = 1 - (rest.Sum(j => errorVariances[j]) / rest.Sum(j => means[j] * means[j]));

        double[] centre = [.. means];
        foreach (var j in rest)
            centre[j] = factor >= LeastShrinkage ? factor * means[j] : 0;
        return centre;
    }

    /// <summary>The variances that do not stand out are pooled, and count if together they do.</summary>
    private static double[] Deviations(double[] variances, double effective)
    {
        static bool StandsOut(double variance, double count) => variance > 1 + (StandardErrors * Math.Sqrt(2 / count));
        var rest = Array.FindAll(variances, variance => !StandsOut(variance, effective));
        var pooled = rest.Length > 0 && StandsOut(rest.Average(), effective * rest.Length) ? rest.Average() : 1;
        return Array.ConvertAll(variances, variance => Math.Sqrt(StandsOut(variance, effective) ? variance : pooled));
    }

    /// <summary>Kish's effective number of some weights.</summary>
    public static double Effective(double[] weights)
    {
        var total = weights.Sum();
        return total > 0 ? total * (total / Dense.Dot(weights, weights)) : 0;
    }
}
