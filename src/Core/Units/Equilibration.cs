using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Units;

/// <summary>
/// Finds the units of the variables in which the coefficients of each row are alike, and as large as its constant.
/// They change with the user's units exactly as the variables do.
/// </summary>
/// <remarks>
/// This is the scaling of Curtis and Reid (1972), which fits log|a_ij| by a term for the row and one for the column.
/// Huber's weights keep a coefficient that is small by accident from spoiling the fit. The fit leaves a common factor
/// open in each group of variables that rows link, and the median of the group's constants settles it.
/// </remarks>
internal sealed class Equilibration
{
    /// <summary>A coefficient that misses the fit by more than this, in its logarithm, counts for less.</summary>
    private const double Outlying = 2;

    /// <summary>The sweeps end when no unit's logarithm moves by more than this; a unit need only be rough.</summary>
    private const double Settled = 0.05;

    private const int MostSweeps = 50;

    private readonly IReadOnlyList<Coefficients> rows;

    // All logarithms. Each row keeps only its nonzero coefficients of variables that can move.
    private readonly SparseVector[] entries;
    private readonly double[] units, rowUnits;

    // A forest whose trees are the groups; −1 for a variable that is in no row.
    private readonly int[] parents;

    private Equilibration(IReadOnlyList<Coefficients> rows, double[] widths)
    {
        this.rows = rows;
        entries = new SparseVector[rows.Count];
        units = new double[widths.Length];
        rowUnits = new double[rows.Count];
        parents = new int[widths.Length];
        Array.Fill(parents, -1);
        for (var i = 0; i < entries.Length; i++)
        {
            entries[i] = Logarithms(rows[i].Slope, widths);
            Link(entries[i].Indices);
        }
    }

    /// <summary>The unit of each variable; 0 for one of which nothing is known.</summary>
    /// <param name="rows">The rows.</param>
    /// <param name="widths">The width of each variable's range, which is 0 for a fixed one.</param>
    /// <param name="guesses">A size for each variable, or 0. They stand in for a group's missing constants.</param>
    public static double[] Units(IReadOnlyList<Coefficients> rows, double[] widths, double[] guesses)
    {
        var fit = new Equilibration(rows, widths);
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            var change = fit.Sweep(isWeighted: sweep > 0);
            if (change <= Settled)
                break;
        }

        return fit.Anchored(guesses);
    }

    /// <summary>The lower of the middle values, as a unit that is too small is the easier to recover from.</summary>
    public static double LowerMedian(List<double> values)
    {
        values.Sort();
        return values[(values.Count - 1) / 2];
    }

    private static SparseVector Logarithms(SparseVector slope, double[] widths)
    {
        var indices = new int[slope.Indices.Length];
        var values = new double[indices.Length];
        var count = 0;
        for (var k = 0; k < indices.Length; k++)
        {
            if (slope.Values[k] is not (> 0 and < double.PositiveInfinity) || widths[slope.Indices[k]] == 0)
                continue;
            indices[count] = slope.Indices[k];
            values[count] = Math.Log(slope.Values[k]);
            count++;
        }

        return new SparseVector(indices[..count], values[..count]);
    }

    private void Link(int[] variables)
    {
        foreach (var j in variables)
        {
            if (parents[j] < 0)
                parents[j] = j;
            parents[GroupOf(j)] = GroupOf(variables[0]);
        }
    }

    private int GroupOf(int variable)
    {
        while (parents[variable] != variable)
        {
            parents[variable] = parents[parents[variable]];
            variable = parents[variable];
        }

        return variable;
    }

    /// <summary>Refits each row's term and then each column's, and gives the largest change in a column's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Sweep(bool isWeighted)
    {
        var misfits = new double[units.Length];
        var weights = new double[units.Length];
        for (var i = 0; i < entries.Length; i++)
        {
            // A row with one entry says nothing of how the units compare.
            var (indices, values) = entries[i];
            if (indices.Length < 2)
                continue;

            double sum = 0, total = 0;
            for (var k = 0; k < indices.Length; k++)
            {
                var misfit = values[k] + units[indices[k]] - rowUnits[i];
                var weight = isWeighted ? Weight(misfit) : 1;
                sum += weight * misfit;
                total += weight;
            }

            rowUnits[i] += sum / total;
            for (var k = 0; k < indices.Length; k++)
            {
                var misfit = values[k] + units[indices[k]] - rowUnits[i];
                var weight = isWeighted ? Weight(misfit) : 1;
                misfits[indices[k]] += weight * misfit;
                weights[indices[k]] += weight;
            }
        }

        double largest = 0;
        for (var j = 0; j < units.Length; j++)
        {
            var change = weights[j] > 0 ? misfits[j] / weights[j] : 0;
            units[j] -= change;
            largest = Math.Max(largest, Math.Abs(change));
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Weight(double misfit) => Math.Abs(misfit) <= Outlying ? 1 : Outlying / Math.Abs(misfit);

    private double[] Anchored(double[] guesses)
    {
        var factors = FactorsOfConstants();
        var fallbacks = new List<double>?[units.Length];
        for (var j = 0; j < units.Length; j++)
        {
            if (parents[j] >= 0 && guesses[j] > 0)
                (fallbacks[GroupOf(j)] ??= []).Add(Math.Log(guesses[j]) - units[j]);
        }

        var common = new double[units.Length];
        for (var group = 0; group < common.Length; group++)
            common[group] = (factors[group] ?? fallbacks[group]) is { } votes ? LowerMedian(votes) : double.NaN;

        var floors = Floors();
        var anchored = new double[units.Length];
        for (var j = 0; j < units.Length; j++)
        {
            var unit = parents[j] < 0 ? 0 : Math.Exp(Math.Max(units[j] + common[GroupOf(j)], floors[j]));
            anchored[j] = double.IsFinite(unit) ? unit : 0;
        }

        return anchored;
    }

    /// <summary>
    /// The unit at which each variable first has its share in some row's constant. Where whole rows of slopes are only
    /// rounding, the fit would leave other variables with units at which they count in none.
    /// </summary>
    private double[] Floors()
    {
        var floors = SlopeArithmetic.Filled(units.Length, double.PositiveInfinity);
        for (var i = 0; i < entries.Length; i++)
        {
            var (indices, values) = entries[i];
            var share = Math.Log(rows[i].Constant / indices.Length);
            for (var k = 0; k < indices.Length && rows[i].Constant > 0; k++)
                floors[indices[k]] = Math.Min(floors[indices[k]], share - values[k]);
        }

        for (var j = 0; j < floors.Length; j++)
            floors[j] = double.IsFinite(floors[j]) ? floors[j] : double.NegativeInfinity;
        return floors;
    }

    /// <summary>For each group, the factors at which a row's largest term would match its constant.</summary>
    private List<double>?[] FactorsOfConstants()
    {
        var factors = new List<double>?[units.Length];
        for (var i = 0; i < entries.Length; i++)
        {
            var (indices, values) = entries[i];
            if (indices.Length == 0 || !(rows[i].Constant > 0))
                continue;
            var largest = double.NegativeInfinity;
            for (var k = 0; k < indices.Length; k++)
                largest = Math.Max(largest, values[k] + units[indices[k]]);
            (factors[GroupOf(indices[0])] ??= []).Add(Math.Log(rows[i].Constant) - largest);
        }

        return factors;
    }
}
