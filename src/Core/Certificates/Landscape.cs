using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Certificates;

/// <summary>By how much the Lagrangian, without the rows of X, is higher at a point than at the centre.</summary>
internal delegate Task<double> LagrangianRise(EvaluatedPoint there, CancellationToken cancellation);

/// <summary>The Lagrangian around a centre, with its multipliers fixed, for the checks that look there.</summary>
/// <param name="oracle">The problem.</param>
/// <param name="approximation">Which approximation of it.</param>
/// <param name="centre">The point that is being checked.</param>
/// <param name="weighted">The rise in the weighted rows.</param>
/// <param name="region">The multipliers of the rows of X.</param>
internal sealed class Landscape(
    ICompositeOracle oracle, Approximation approximation, EvaluatedPoint centre, LagrangianRise weighted,
    double[] region)
{
    public ProblemShape Shape => oracle.Shape;

    public EvaluatedPoint Centre => centre;

    public double EvaluationWork => oracle.EvaluationWork;

    /// <summary>Whether the smooth parts hold all the change in the gradient, as no cut follows F.</summary>
    public bool HasGradient => Array.TrueForAll(Shape.Terms, term => term.Life == CutLife.Global);

    /// <summary>
    /// Groups of variables that can be moved together, as none changes another's slope; null if unknown.
    /// </summary>
    public int[][]? IndependentGroups(int most)
    {
        if (!HasGradient || oracle.Couplings() is not { } blocks || Array.Exists(blocks, block => block.Length > most))
            return null;
        var pattern = new HessianPattern(centre.Point.Length, blocks);
        return pattern.Probes <= most ? pattern.Groups : null;
    }

    /// <summary>The problem at a point; null if it is undefined there.</summary>
    public async Task<EvaluatedPoint?> AtAsync(double[] point, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var there = await oracle.EvaluateAsync(point, approximation, cancellation);
        return there.IsFinite() ? there : null;
    }

    /// <summary>
    /// The change in the Lagrangian's gradient from the centre to a point, if <see cref="HasGradient"/>.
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
    public async Task<double> RiseAsync(EvaluatedPoint there, CancellationToken cancellation)
    {
        var rise = await weighted(there, cancellation);
        var displacement = new Probe(centre.Point, there.Point).Displacement();
        for (var k = 0; k < region.Length; k++)
            rise += region[k] == 0 ? 0 : region[k] * Shape.Region.Rows[k].Slope.Dot(displacement);
        return rise;
    }
}
