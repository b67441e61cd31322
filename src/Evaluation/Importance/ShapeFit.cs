using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Numerics.Algebra;
using MathNet.Numerics.LinearAlgebra;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>
/// Gives a component the shape of its points, where a shift and wider scores do not do. The corner in which all members
/// of a parallel system fail is narrow in many directions, and a sum of squares is wide in directions that mix scores.
/// </summary>
internal static class ShapeFit
{
    /// <summary>The covariance of more scores than this takes too many points to estimate.</summary>
    public const int MostScores = 150;

    /// <summary>
    /// The least deviation in any direction. A tail falls away from its edge exponentially, and is covered best by a
    /// normal that is wider than its own deviation of about a third.
    /// </summary>
    private const double Narrowest = 0.55;

    /// <summary>
    /// A narrow component alone would give weights without a variance, so a wide twin takes this share.
    /// </summary>
    private const double TwinShare = 0.25;

    /// <summary>An eigenvalue stands out if it is this factor beyond those that noise gives.</summary>
    private const double NoiseMargin = 1.2;

    /// <summary>A variance counts as small if it is so many standard errors below 1.</summary>
    private const double StandardErrors = 2;

    /// <summary>The shaped component, and its twin if it is narrow anywhere.</summary>
    /// <param name="plain">The component without a shape.</param>
    /// <param name="points">The points.</param>
    /// <param name="weights">Their weights in the component.</param>
    public static Component[] Of(Component plain, ScoreTable points, double[] weights)
    {
        var dimension = points.Dimension;
        var means = new double[dimension];
        var deviations = SlopeArithmetic.Filled(dimension, 1);
        for (var k = 0; k < plain.Scores.Length; k++)
        {
            means[plain.Scores[k]] = plain.Means[k];
            deviations[plain.Scores[k]] = plain.Deviations[k];
        }

        var effective = ComponentFit.Effective(weights);
        var covariance = Covariance(points, weights);
        for (var j = 0; j < dimension; j++)
        {
            if (Math.Log(covariance[j, j]) < -StandardErrors * Math.Sqrt(2 / effective))
                deviations[j] = Math.Max(Math.Sqrt(covariance[j, j]), Narrowest);
        }

        var scaled = covariance.MapIndexed((i, j, entry) => entry / (deviations[i] * deviations[j]), Zeros.Include);
        var shaped = new Component(plain.Share, [.. Enumerable.Range(0, dimension)], means, deviations)
        {
            Axes = [.. AxesOf(scaled, deviations, effective)],
        };
        return WithTwin(shaped);
    }

    private static Matrix<double> Covariance(ScoreTable points, double[] weights)
    {
        var mass = weights.Sum();
        var centred = new double[points.Dimension][];
        for (var j = 0; j < centred.Length; j++)
        {
            var mean = Dense.Dot(weights, points.Run(j)) / mass;
            centred[j] = points.Run(j).ToArray();
            for (var i = 0; i < weights.Length; i++)
                centred[j][i] = (centred[j][i] - mean) * Math.Sqrt(weights[i] / mass);
        }

        return Matrix<double>.Build.Dense(centred.Length, centred.Length, (i, j) => Dense.Dot(centred[i], centred[j]));
    }

    /// <summary>
    /// The eigenvectors that stand out. By the law of Marchenko and Pastur, noise spreads the deviations of d scores
    /// over n points from 1 − √(d/n) to 1 + √(d/n).
    /// </summary>
    private static IEnumerable<Axis> AxesOf(Matrix<double> scaled, double[] deviations, double effective)
    {
        var noise = Math.Sqrt(deviations.Length / effective);
        var eigen = scaled.Evd(Symmetricity.Symmetric);
        for (var k = 0; k < deviations.Length; k++)
        {
            var direction = eigen.EigenVectors.Column(k).ToArray();
            var found = Math.Sqrt(Math.Max(eigen.EigenValues[k].Real, 0));
            var already = Dense.Norm([.. direction.Zip(deviations, (entry, deviation) => entry * deviation)]);
            var stretch = Math.Max(found, Math.Min(Narrowest / already, 1));
            var isWide = found > NoiseMargin * (1 + noise);
            var isNarrow = found < (1 - noise) / NoiseMargin && stretch < 1 / NoiseMargin;
            if (isWide || isNarrow)
                yield return new Axis(direction, stretch);
        }
    }

    private static Component[] WithTwin(Component shaped)
    {
        var twin = shaped with
        {
            Share = TwinShare * shaped.Share,
            Deviations = Array.ConvertAll(shaped.Deviations, deviation => Math.Max(deviation, 1)),
            Axes = Array.FindAll(shaped.Axes, axis => axis.Stretch > 1),
        };
        var isNarrow = twin.Axes.Length < shaped.Axes.Length || shaped.Deviations.Min() < 1;
        return isNarrow ? [shaped with { Share = shaped.Share - twin.Share }, twin] : [shaped];
    }
}
