using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// The only source of the status <see cref="QuadraticStatus.Infeasible"/>. Multiples of the rows add up to one
/// inequality, slope·(d, r) ≤ level, that every feasible point meets. If no point within the bounds meets it, there is
/// no feasible point.
/// </summary>
/// <remarks>
/// Each variable is judged by itself, so its units do not matter. A slope that is left is paid for at the variable's
/// bound. Where there is none, a slope that is merely slight would still lead to a feasible point, however far away.
/// </remarks>
internal static class FarkasCertificate
{
    /// <summary>
    /// A variable's slope has vanished if it is below this share of the terms that it is summed from.
    /// </summary>
    private const double Cancellation = 1e-12;

    /// <summary>
    /// Rows that contradict each other by less than this, relative to their levels and to their slopes over a unit
    /// step, are taken to agree. A level is a difference at the centre, and carries the rounding of all its terms.
    /// </summary>
    public const double Contradiction = 1e-10;

    /// <summary>The proof that some multiples of the rows give; null if they give none.</summary>
    /// <param name="program">The program.</param>
    /// <param name="multipliers">One for each row: positive for its upper side, and negative for its lower one.</param>
    public static QuadraticSolution? Verify(QuadraticProgram program, double[] multipliers)
    {
        var n = program.Cost.Length;
        var slope = new double[n + program.EpigraphCost.Length];
        var sizes = new double[slope.Length];
        double level = 0, scale = 0;
        for (var i = 0; i < multipliers.Length; i++)
        {
            if (multipliers[i] == 0)
                continue;
            var row = program.Rows[i];
            AddEntries(row.Slope, 0, multipliers[i]);
            AddEntries(row.Epigraph, n, multipliers[i]);
            AddSide(multipliers[i], row.Lower, row.Upper);
        }

        var ofBounds = new double[n];
        for (var j = 0; j < slope.Length; j++)
        {
            scale += j < n ? sizes[j] : 0;
            if (Math.Abs(slope[j]) <= Cancellation * sizes[j])
                continue;
            if (j >= n)
                return null;
            ofBounds[j] = -slope[j];
            AddSide(ofBounds[j], program.Lower[j], program.Upper[j]);
        }

        // A multiple of an infinite side makes the level +∞, and fails here.
        return level < -Contradiction * scale
            ? new(QuadraticStatus.Infeasible, new double[n], new double[slope.Length - n], multipliers, ofBounds)
            : null;

        void AddEntries(in SparseVector entries, int first, double multiplier)
        {
            for (var k = 0; k < entries.Indices.Length; k++)
            {
                slope[first + entries.Indices[k]] += multiplier * entries.Values[k];
                sizes[first + entries.Indices[k]] += Math.Abs(multiplier * entries.Values[k]);
            }
        }

        void AddSide(double multiplier, double lower, double upper)
        {
            var term = multiplier * (multiplier > 0 ? upper : lower);
            level += term;
            scale += Math.Abs(term);
        }
    }
}
