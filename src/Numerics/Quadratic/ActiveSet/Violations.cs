using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic.ActiveSet;

/// <summary>
/// Finds the next row or bound for the dual method to make active. A pass over all of them lists the most violated, as many as
/// make the pass cost no more than the iterations that it feeds.
/// </summary>
internal sealed class Violations
{
    private const double Rounding = 2 * Dense.Epsilon;

    private readonly QuadraticRow[] rows;
    private readonly EpigraphBasis basis;
    private readonly double[] lower, upper, step, epigraph;

    // By row, with the bounds numbered after the rows. The norms are found when first needed.
    private readonly bool[] active;
    private readonly int[] releases;
    private readonly double[] slopeNorms, norms, allowances;

    // The most violated rows of the last pass, the worst first.
    private readonly int[] listed;
    private readonly double[] scores;
    private int listedCount, taken;

    private double stepNorm;

    public Violations(QuadraticProgram program, EpigraphBasis basis, double[] step)
    {
        (rows, lower, upper, this.basis, this.step) = ([.. program.Rows], program.Lower, program.Upper, basis, step);
        var (n, count) = (step.Length, rows.Length + step.Length);
        (active, releases, allowances) = (new bool[count], new int[count], new double[count]);
        (epigraph, slopeNorms, norms) = (new double[basis.Keys.Length], new double[count], new double[count]);

        // Rough counts of operations. An iteration updates the dense factors and the keys.
        var iterationCost = 2L * n * n + (long)epigraph.Length * (n + 20) + 2000;
        long passCost = 0;
        foreach (var row in rows)
            passCost += row.Slope.Values.Length + 20;
        var capacity = (int)Math.Min(64, 1 + 4 * passCost / iterationCost);
        (listed, scores) = (new int[capacity], new double[capacity]);
    }

    public bool IsActive(int index) => active[index];

    public void Activate(int index) => active[index] = true;

    public void Release(int index)
    {
        active[index] = false;
        releases[index]++;
    }

    /// <summary>Accepts the present violation of a row, which is due to rounding.</summary>
    public void Tolerate(int index) => allowances[index] = 2 * Math.Abs(Excess(index));

    /// <summary>A violated row and its violated side; side 0 when all are met.</summary>
    public (int Index, int Side) Next()
    {
        stepNorm = Dense.Norm(step);
        while (taken < listedCount)
        {
            var (index, listedScore) = (listed[taken], scores[taken++]);
            if (index < rows.Length)
            {
                foreach (var variable in rows[index].Epigraph.Indices)
                    epigraph[variable] = basis.ValueOf(variable, step);
            }

            var excess = Excess(index);
            if (excess != 0 && Score(index, excess) > 0.5 * listedScore)
                return (index, Math.Sign(excess));
        }

        ListMostViolated();
        return listedCount == 0 ? default : (listed[taken], Math.Sign(Excess(listed[taken++])));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListMostViolated()
    {
        for (var i = 0; i < epigraph.Length; i++)
            epigraph[i] = basis.ValueOf(i, step);

        listedCount = taken = 0;
        for (var index = 0; index < active.Length; index++)
        {
            var excess = active[index] ? 0 : Excess(index);
            var score = excess == 0 ? 0 : Score(index, excess);
            if (!(score > (listedCount == listed.Length ? scores[^1] : 0)))
                continue;

            var place = listedCount == listed.Length ? listedCount - 1 : listedCount++;
            for (; place > 0 && scores[place - 1] < score; place--)
                (listed[place], scores[place]) = (listed[place - 1], scores[place - 1]);
            (listed[place], scores[place]) = (index, score);
        }
    }

    /// <summary>How far a row is above its upper side, or, as a negative number, below its lower one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Excess(int index)
    {
        double value, lower, upper;
        if (index < rows.Length)
        {
            ref readonly var row = ref rows[index];
            (value, lower, upper) = (Dense.Dot(row.Slope, step) + Dense.Dot(row.Epigraph, epigraph), row.Lower, row.Upper);
        }
        else
        {
            (value, lower, upper) = (step[index - rows.Length], this.lower[index - rows.Length], this.upper[index - rows.Length]);
        }

        return value > upper ? value - upper : value < lower ? value - lower : 0;
    }

    /// <summary>The distance to a violated row, or 0 if rounding can explain the violation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Score(int index, double excess)
    {
        if (norms[index] == 0)
        {
            slopeNorms[index] = index < rows.Length ? Dense.Norm(rows[index].Slope.Values) : 1;
            norms[index] = slopeNorms[index] + (index < rows.Length ? Dense.Norm(rows[index].Epigraph.Values) : 0) + 1e-100;
        }

        var magnitude = slopeNorms[index] * stepNorm;
        if (index < rows.Length)
        {
            var (variables, coefficients) = rows[index].Epigraph;
            for (var k = 0; k < variables.Length; k++)
                magnitude += Math.Abs(coefficients[k] * epigraph[variables[k]]);
        }

        // Only rounding can bring a row back again and again, so each return must clear a higher bar.
        var noise = Math.ScaleB(Rounding * magnitude, releases[index]) + allowances[index];
        return Math.Abs(excess) > noise ? Math.Abs(excess) / norms[index] : 0;
    }
}
