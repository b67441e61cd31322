using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Units;

/// <summary>
/// Chooses the units at a point. A variable that looks flat may only be near a minimum, so before its unit is raised
/// it is moved by that much, and the unit is cut back until the slopes there suit it too.
/// </summary>
internal sealed class UnitChoice(ICompositeOracle oracle, SolverOptions options)
{
    /// <summary>
    /// Each probe halves the logarithm of a unit's error, so these mend any factor that a double holds.
    /// </summary>
    private const int MostProbes = 8;

    /// <summary>A unit is accepted once a probe would change it by less than this factor.</summary>
    private const double Agreement = 3;

    private ProblemShape Shape => oracle.Shape;

    /// <summary>
    /// The units at the start. A nonconvex problem is often flat there by accident, and a long step would leave the
    /// valley that the user chose, so none of its units is raised until the steps or the checker show the need.
    /// </summary>
    public Task<Scaling> FirstAsync(
        EvaluatedPoint centre, Approximation approximation, CancellationToken cancellation) =>
        Shape.IsConvex || Shape.IsAffine
            ? AtAsync(centre, approximation, least: null, cancellation)
            : Task.FromResult(Scaling.Of(Suggest(centre, least: null).Units.Cautious, centre, Shape));

    /// <param name="centre">The point, evaluated in the approximation.</param>
    /// <param name="approximation">The problem to probe.</param>
    /// <param name="least">Units that earlier steps have shown to be needed, if any.</param>
    /// <param name="cancellation">Stops the oracle.</param>
    public async Task<Scaling> AtAsync(
        EvaluatedPoint centre, Approximation approximation, double[]? least, CancellationToken cancellation)
    {
        var (rows, suggestion) = Suggest(centre, least);
        var units = suggestion.Bold.AsSpan().SequenceEqual(suggestion.Cautious)
            ? suggestion.Cautious
            : await ProbeAsync(centre.Point, rows!, suggestion, approximation, cancellation);
        return Scaling.Of(units, centre, Shape);
    }

    private (Coefficients[]? Rows, UnitSuggestion Units) Suggest(EvaluatedPoint centre, double[]? least)
    {
        var rows = options.Uses(Devices.Equilibration) ? Coefficients.At(centre, Shape) : null;
        return (rows, new UnitSuggestion(centre.Point, Shape.Region, rows, least));
    }

    private async Task<double[]> ProbeAsync(
        double[] point, Coefficients[] rows, UnitSuggestion suggestion, Approximation approximation,
        CancellationToken cancellation)
    {
        var units = suggestion.Bold;
        for (var probe = 0; probe < MostProbes; probe++)
        {
            var moved = Moved(point, units, suggestion.Cautious);
            if (!Shape.Allows(moved, point))
                return Shape.IsAffine ? units : suggestion.Cautious;

            // A feasibility cut shows where the domain ends, and says nothing against the units.
            var there = await oracle.EvaluateAsync(moved, approximation, cancellation);
            if (there.Terms.DomainCuts.Length > 0)
                return units;

            var suited = there.IsFinite() ? Suited(rows, there, suggestion) : suggestion.Cautious;
            var next = Between(units, suited, suggestion.Cautious);
            if (there.IsFinite() && Agree(units, next))
                return next;
            units = next;
        }

        return suggestion.Cautious;
    }

    /// <summary>The point with each raised variable moved by its unit, towards its farther bound.</summary>
    private double[] Moved(double[] point, double[] units, double[] cautious)
    {
        var region = Shape.Region;
        double[] moved = [.. point];
        for (var j = 0; j < moved.Length; j++)
        {
            var rises = region.Upper[j] - point[j] >= point[j] - region.Lower[j];
            if (units[j] > cautious[j])
                moved[j] += rises ? units[j] : -units[j];
        }

        return region.Clamp(moved);
    }

    /// <summary>
    /// The units at which the slopes at a probe change no row by more than its size, or than was foreseen.
    /// </summary>
    private double[] Suited(Coefficients[] here, EvaluatedPoint probe, UnitSuggestion suggestion)
    {
        double[] suited = [.. suggestion.Bold];
        var there = Coefficients.At(probe, Shape);
        var foreseen = new double[suited.Length];
        for (var row = 0; row < here.Length; row++)
        {
            var size = Math.Max(here[row].Slope.Largest(suggestion.Cautious), here[row].Constant);
            here[row].Slope.Scaled(suggestion.Bold, 1).AddTo(foreseen, 1);
            var (indices, slopes) = there[row].Slope;
            for (var k = 0; k < indices.Length && size > 0; k++)
                suited[indices[k]] = Math.Min(suited[indices[k]], Math.Max(size, foreseen[indices[k]]) / slopes[k]);
            foreach (var j in here[row].Slope.Indices)
                foreseen[j] = 0;
        }

        return suited;
    }

    /// <summary>The geometric mean, which is exact for a quadratic, whose slope grows with the distance.</summary>
    private static double[] Between(double[] units, double[] suited, double[] cautious)
    {
        var mean = new double[units.Length];
        for (var j = 0; j < mean.Length; j++)
            mean[j] = Math.Max(Math.Sqrt(units[j]) * Math.Sqrt(suited[j]), cautious[j]);
        return mean;
    }

    private static bool Agree(double[] units, double[] next)
    {
        for (var j = 0; j < units.Length; j++)
        {
            if (units[j] > Agreement * next[j] || next[j] > Agreement * units[j])
                return false;
        }

        return true;
    }
}
