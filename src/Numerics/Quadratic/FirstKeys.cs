namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Chooses the keys from which the dual method starts. Each is a row that bounds one epigraph variable below by a
/// rising function of those chosen before it. Nonnegative costs then pass down this order as nonnegative multipliers.
/// </summary>
internal static class FirstKeys
{
    /// <summary>Says whether every epigraph variable found a key.</summary>
    public static bool Choose(QuadraticProgram program, ActiveEquations equations)
    {
        var rows = program.Rows;
        var basis = equations.Basis;
        var missing = program.EpigraphCost.Length;
        var likely = new bool[rows.Count];
        foreach (var i in program.LikelyActiveRows)
            likely[i] = true;

        while (missing > 0)
        {
            // A likely row is best, and after that the one that is highest at d = 0.
            var best = new (int Row, int Side, double Height)[program.EpigraphCost.Length];
            for (var i = 0; i < rows.Count; i++)
            {
                var (variable, side, height) = BoundedVariable(rows[i], basis);
                if (side == 0)
                    continue;
                var rival = best[variable];
                if (rival.Side == 0 || (likely[i] == likely[rival.Row] ? height > rival.Height : likely[i]))
                    best[variable] = (i, side, height);
            }

            var before = missing;
            for (var variable = 0; variable < best.Length; variable++)
            {
                if (best[variable].Side == 0)
                    continue;
                basis.SetFirstKey(variable, equations.RowOf(best[variable].Row, best[variable].Side));
                missing--;
            }

            if (missing == before)
                return false;
        }

        return true;
    }

    /// <summary>
    /// The one variable without a key that a row bounds below, and the side that does so; side 0 if there is none.
    /// </summary>
    private static (int Variable, int Side, double Height) BoundedVariable(in QuadraticRow row, EpigraphBasis basis)
    {
        var (indices, values) = (row.Epigraph.Indices, row.Epigraph.Values);
        int own = -1, positive = 0, negative = 0;
        for (var k = 0; k < indices.Length; k++)
        {
            if (values[k] == 0)
                continue;
            if (values[k] > 0)
                positive++;
            else
                negative++;
            if (basis.HasKey(indices[k]))
                continue;
            if (own >= 0)
                return default;
            own = k;
        }

        if (own < 0)
            return default;
        var side = values[own] < 0 ? 1 : -1;
        var level = side > 0 ? row.Upper : row.Lower;

        // The bound rises with the row's other epigraph variables only if all of them have the opposite sign.
        var isRising = (side > 0 ? negative : positive) == 1;
        return isRising && double.IsFinite(level) ? (indices[own], side, level / values[own]) : default;
    }
}
