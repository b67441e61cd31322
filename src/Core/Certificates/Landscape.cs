using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// The true Lagrangian around a centre, with its multipliers fixed, for the checks that must look there.
/// </summary>
/// <param name="oracle">The problem.</param>
/// <param name="approximation">Which approximation of it.</param>
/// <param name="centre">The point that is being checked.</param>
/// <param name="weigh">The weighted sum of the rows' values.</param>
/// <param name="region">The multipliers of the rows of X.</param>
internal sealed class Landscape(
    ICompositeOracle oracle, Approximation approximation, EvaluatedPoint centre, Func<double[], double> weigh,
    double[] region)
{
    private readonly double atCentre = weigh(oracle.Shape.RowValues(centre));

    public ProblemShape Shape => oracle.Shape;

    public EvaluatedPoint Centre => centre;

    /// <summary>
    /// Groups of variables that can be moved together, as none changes another's slope; null if unknown.
    /// </summary>
    public int[][]? IndependentGroups(int most) => Shape.Terms.Length == 0 && oracle.Couplings() is { } couplings
        ? HessianPattern.Of(centre.Point.Length, couplings, most)?.Groups
        : null;

    /// <summary>The problem at a point; null if it is undefined there.</summary>
    public async Task<EvaluatedPoint?> AtAsync(double[] point, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var there = await oracle.EvaluateAsync(point, approximation, cancellation);
        return there.IsFinite() ? there : null;
    }

    /// <summary>
    /// The change in the Lagrangian's gradient from the centre to a point, for a problem without terms.
    /// </summary>
    public double[] GradientChange(EvaluatedPoint there, double[] rowWeights)
    {
        var change = new double[there.Point.Length];
        for (var row = 0; row < rowWeights.Length; row++)
        {
            there.Smooth[row].Gradient.AddTo(change, rowWeights[row]);
            centre.Smooth[row].Gradient.AddTo(change, -rowWeights[row]);
        }

        return change;
    }

    /// <summary>By how much the Lagrangian is higher at a point than at the centre.</summary>
    public double Rise(EvaluatedPoint there)
    {
        var rise = weigh(Shape.RowValues(there)) - atCentre;
        var displacement = new Probe(centre.Point, there.Point).Displacement();
        for (var k = 0; k < region.Length; k++)
            rise += region[k] == 0 ? 0 : region[k] * Shape.Region.Rows[k].Slope.Dot(displacement);
        return rise;
    }
}
