using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// The Lagrangian of a master problem without its proximal term: one affine function that lies below the local model wherever
/// that is feasible. It is formed from the multipliers alone, so what it shows holds however inexactly the master was solved.
/// </summary>
internal sealed class Aggregate
{
    // A slope this small, beside the slopes that cancelled to give it, counts as 0 along a direction with no bound.
    private const double Cancellation = 1e-9;

    // So does one this small beside the largest slope, which is all that rounding leaves of a multiplier of 0.
    private const double Rounding = 1e-14;

    private readonly Trial trial;

    // The function is level + slope·(x − x̂).
    private readonly double level;
    private readonly double[] slope;

    // For each entry of the slope, the sum of the sizes of its parts.
    private readonly double[] cancelled;

    public Aggregate(Trial trial)
    {
        this.trial = trial;
        var (model, multipliers) = (trial.Model, trial.Multipliers);
        (slope, cancelled) = (new double[model.Centre.Length], new double[model.Centre.Length]);
        for (var row = 0; row < multipliers.Rows.Length; row++)
            level += Add(multipliers.Rows[row], model.Smooth[row].Value, model.Smooth[row].Gradient);
        for (var k = 0; k < multipliers.Cuts.Length; k++)
            level += Add(multipliers.Cuts[k], model.Cuts[k].Level, model.Cuts[k].Slope);
        for (var k = 0; k < multipliers.Region.Length; k++)
        {
            var row = model.Shape.Region.Rows[k];
            var side = multipliers.Region[k] > 0 ? row.Upper : row.Lower;
            if (double.IsFinite(side))
                level += Add(multipliers.Region[k], row.Slope.Dot(model.Centre) - side, row.Slope);
        }
    }

    /// <summary>The least value over a box around X. For a convex problem it is a lower bound on the optimum.</summary>
    /// <param name="isVertex">
    /// Whether a simplex method found the multipliers, so that its tolerance is relative to the largest slope.
    /// </param>
    public double Minimum(bool isVertex = false)
    {
        var (region, centre, scaling) = (trial.Model.Shape.Region, trial.Model.Centre, trial.Merit.Scaling);
        var (minimum, largest) = (level, 0.0);
        for (var j = 0; j < slope.Length; j++)
            largest = Math.Max(largest, cancelled[j] * scaling.Variables[j]);
        var noise = (isVertex ? Cancellation : Rounding) * largest;
        for (var j = 0; j < slope.Length; j++)
        {
            var reach = (slope[j] > 0 ? region.ImpliedLower[j] : region.ImpliedUpper[j]) - centre[j];
            if (!double.IsFinite(reach) && Math.Abs(slope[j]) <= (Cancellation * cancelled[j]) + (noise / scaling.Variables[j]))
                reach = -Math.Sign(slope[j]) * scaling.Variables[j];
            minimum += slope[j] == 0 ? 0 : slope[j] * reach;
        }

        return minimum;
    }

    /// <summary>
    /// The two parts of the optimality condition at the centre, in the objective's units: the largest entry of
    /// g ∈ ∇f0 + ∇Fᵀy + N_X in the variables' units, and the e for which y ∈ ∂_e h(F(x̂)). The third is the size of the slopes
    /// that went into g.
    /// </summary>
    public (double Gradient, double Error, double Slopes) Residual()
    {
        var (region, centre, units) = (trial.Model.Shape.Region, trial.Model.Centre, trial.Merit.Scaling.Variables);
        var (gradient, slopes) = (0.0, 0.0);
        var error = trial.Merit.Value(trial.Model.Shape, trial.Model.RowValues) - level;
        for (var j = 0; j < slope.Length; j++)
        {
            var bound = slope[j] > 0 ? region.Lower[j] : region.Upper[j];
            if (trial.Probe.Point[j] == bound)
            {
                // The bound's normal cone takes the slope, and the way from the centre to the bound counts as error.
                error += slope[j] * (centre[j] - bound);
                continue;
            }

            gradient = Math.Max(gradient, Math.Abs(slope[j]) * units[j]);
            slopes = Math.Max(slopes, cancelled[j] * units[j]);
        }

        return (gradient, Math.Max(error, 0), slopes);
    }

    private double Add(double multiplier, double value, SparseVector gradient)
    {
        if (multiplier == 0)
            return 0;
        for (var k = 0; k < gradient.Indices.Length; k++)
        {
            slope[gradient.Indices[k]] += multiplier * gradient.Values[k];
            cancelled[gradient.Indices[k]] += Math.Abs(multiplier * gradient.Values[k]);
        }

        return multiplier * value;
    }
}
