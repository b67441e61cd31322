using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Certificates;

/// <summary>
/// The weighted sum of some evidence: the affine function <c>Level + Slope·(x − x̂)</c>, which lies below the weighted
/// objective of the model wherever that is feasible. Any weights will do, as those of the wrong sign are dropped and
/// each term's are made to sum to their row's. So what it shows holds however inexactly they were found.
/// </summary>
internal sealed class Lagrangian
{
    /// <summary>
    /// A slope below this part of the variable's own coefficients that cancelled to give it is their rounding. So a
    /// proof is exact for a problem whose coefficients differ from the user's by at most this part.
    /// </summary>
    public const double Rounding = 1e-13;

    private readonly LocalModel model;
    private readonly double[] curvatures;

    public Lagrangian(Evidence evidence)
    {
        model = evidence.Model;
        curvatures = evidence.Curvatures;
        Slope = new double[model.Centre.Length];
        Coefficients = new double[Slope.Length];
        Multipliers = Admissible(model, evidence.Multipliers);

        for (var row = 0; row < model.Smooth.Length; row++)
            Add(Multipliers.Rows[row], model.Smooth[row].Value, model.Smooth[row].Gradient);

        var hasCut = new bool[model.TermValues.Length];
        for (var k = 0; k < model.Cuts.Count; k++)
        {
            var cut = model.Cuts[k];
            if (cut.Term != BundleCut.Domain)
                hasCut[cut.Term] = true;

            // No valid cut passes above its term at the centre.
            var ceiling = cut.Term == BundleCut.Domain ? double.PositiveInfinity : model.TermValues[cut.Term];
            Add(Multipliers.Cuts[k], Math.Min(cut.Level, ceiling), cut.Slope);
        }

        // Nothing bounds a term that has no cut.
        if (hasCut.Contains(false))
            Level = double.NegativeInfinity;

        for (var k = 0; k < Multipliers.Region.Length; k++)
        {
            if (Multipliers.Region[k] == 0)
                continue;
            var row = model.Shape.Region.Rows[k];
            var side = Multipliers.Region[k] > 0 ? row.Upper : row.Lower;
            Add(Multipliers.Region[k], row.Slope.Dot(model.Centre) - side, row.Slope);
        }
    }

    /// <summary>The weights that were used.</summary>
    public Multipliers Multipliers { get; }

    public double Level { get; private set; }

    public double[] Slope { get; }

    /// <summary>For each entry of the slope, the sum of the sizes of its parts.</summary>
    public double[] Coefficients { get; }

    /// <summary>The sum of the sizes of the level's parts.</summary>
    private double LevelSize { get; set; }

    /// <summary>The size of all that went into the value at the centre, to which its rounding is relative.</summary>
    public double Size()
    {
        var size = LevelSize;
        for (var j = 0; j < Slope.Length; j++)
            size += Coefficients[j] * Math.Abs(model.Centre[j]);
        return size;
    }

    /// <summary>
    /// The least value over a box around X. Each slope that is left over is paid for over its variable's whole range
    /// (Neumaier and Shcherbina, 2004), so the value is −∞ if that range has no end.
    /// </summary>
    public double Minimum()
    {
        var minimum = Level;
        for (var j = 0; j < Slope.Length; j++)
            minimum -= HasCancelled(j) ? 0 : Price(j);
        // Weights so vast that the sums overflow show nothing.
        return double.IsFinite(minimum) && double.IsFinite(Size()) ? minimum : double.NegativeInfinity;
    }

    public bool HasCancelled(int variable) => Math.Abs(Slope[variable]) <= Rounding * Coefficients[variable];

    /// <summary>How far a variable can move from the centre, down a slope of the given sign.</summary>
    public double Room(int variable, double slope) => slope > 0
        ? model.Centre[variable] - model.Shape.Region.ImpliedLower[variable]
        : model.Shape.Region.ImpliedUpper[variable] - model.Centre[variable];

    /// <summary>
    /// The most that a slope can take off: over its variable's range, or until curvature has spent it.
    /// </summary>
    private double Price(int j)
    {
        var overRange = Math.Abs(Slope[j]) * Room(j, Slope[j]);
        var curvature = j < curvatures.Length ? Multipliers.Rows[0] * curvatures[j] : 0;
        return curvature > 0 ? Math.Min(overRange, Slope[j] * Slope[j] / (2 * curvature)) : overRange;
    }

    private static Multipliers Admissible(LocalModel model, Multipliers given)
    {
        double[] rows = [.. given.Rows], region = [.. given.Region];
        for (var row = 0; row < rows.Length; row++)
        {
            if (model.Shape.Rows[row] != RowKind.Equality)
                rows[row] = Math.Max(rows[row], 0);
        }

        for (var k = 0; k < region.Length; k++)
        {
            var row = model.Shape.Region.Rows[k];
            if (double.IsInfinity(region[k] > 0 ? row.Upper : row.Lower))
                region[k] = 0;
        }

        return new Multipliers(rows, model.Normalised(rows, given.Cuts), region);
    }

    private void Add(double multiplier, double value, SparseVector gradient)
    {
        if (multiplier == 0)
            return;

        Level += multiplier * value;
        LevelSize += Math.Abs(multiplier * value);
        var (indices, values) = gradient;
        for (var k = 0; k < indices.Length; k++)
        {
            Slope[indices[k]] += multiplier * values[k];
            Coefficients[indices[k]] += Math.Abs(multiplier * values[k]);
        }
    }
}
