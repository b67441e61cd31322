using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Finds the next row or bound for the dual method to make active. A pass over all of them lists the most violated, as
/// many as make the pass cost no more than the iterations that it feeds.
/// </summary>
internal sealed class Violations
{
    /// <summary>A violation below this share of a row's terms is the rounding of their sum.</summary>
    private const double Rounding = 2 * Dense.Epsilon;

    /// <summary>
    /// A listed row is taken while it keeps this share of its score. Below that, others are likely worse.
    /// </summary>
    private const double StillViolated = 0.5;

    /// <summary>The longest list. Its tail would be out of date before its turn came.</summary>
    private const int MostListed = 64;

    /// <summary>The fixed cost of looking at a row, in multiplications.</summary>
    private const int RowOverhead = 20;

    /// <summary>The fixed cost of an iteration, in multiplications.</summary>
    private const int IterationOverhead = 2000;

    /// <summary>The norm of an empty row, which is so small that such a row is the worst if it is violated.</summary>
    private const double LeastNorm = 1e-100;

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

    // Each row's slope times the step. The leading rows that are dense, as cuts mostly are, are multiplied together.
    private readonly double[] products;
    private readonly double[][] denseSlopes;

    private double stepNorm;

    public Violations(QuadraticProgram program, EpigraphBasis basis, double[] step)
    {
        this.basis = basis;
        this.step = step;
        rows = [.. program.Rows];
        (lower, upper) = (program.Lower, program.Upper);
        epigraph = new double[basis.Keys.Length];

        var count = rows.Length + step.Length;
        active = new bool[count];
        releases = new int[count];
        allowances = new double[count];
        slopeNorms = new double[count];
        norms = new double[count];
        listed = new int[ListLength()];
        scores = new double[listed.Length];
        products = new double[rows.Length];
        denseSlopes = LeadingDenseSlopes();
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
            var index = listed[taken];
            var listedScore = scores[taken];
            taken++;
            if (index < rows.Length)
            {
                foreach (var variable in rows[index].Epigraph.Indices)
                    epigraph[variable] = basis.ValueOf(variable, step);
            }

            var excess = Excess(index);
            if (excess != 0 && Score(index, excess) > StillViolated * listedScore)
                return (index, Math.Sign(excess));
        }

        ListMostViolated();
        if (listedCount == 0)
            return default;

        taken = 1;
        return (listed[0], Math.Sign(Excess(listed[0])));
    }

    /// <summary>
    /// Weighs a pass over the rows against an iteration, which updates the dense factors and the keys.
    /// </summary>
    private int ListLength()
    {
        long n = step.Length;
        var iterationCost = 2 * n * n + epigraph.Length * (n + RowOverhead) + IterationOverhead;
        long passCost = 0;
        foreach (var row in rows)
            passCost += row.Slope.Values.Length + RowOverhead;
        return (int)Math.Min(MostListed, 1 + 4 * passCost / iterationCost);
    }

    private double[][] LeadingDenseSlopes()
    {
        var count = 0;
        var isLong = step.Length >= DenseRows.Shortest;
        while (isLong && count < rows.Length && rows[count].Slope.Values.Length == step.Length)
            count++;
        var slopes = new double[count][];
        for (var index = 0; index < count; index++)
            slopes[index] = rows[index].Slope.Values;
        return slopes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListMostViolated()
    {
        DenseRows.Dot(denseSlopes, step, products);
        for (var index = denseSlopes.Length; index < rows.Length; index++)
            products[index] = Dense.Dot(rows[index].Slope, step);
        basis.ValuesFrom(products, epigraph);

        listedCount = 0;
        taken = 0;
        for (var index = 0; index < active.Length; index++)
        {
            var excess = active[index] ? 0 : index < rows.Length ? Excess(index, products[index]) : Excess(index);
            if (excess == 0)
                continue;
            var score = Score(index, excess);
            if (!(score > (listedCount == listed.Length ? scores[^1] : 0)))
                continue;

            listedCount = Math.Min(listedCount + 1, listed.Length);
            var place = listedCount - 1;
            for (; place > 0 && scores[place - 1] < score; place--)
            {
                listed[place] = listed[place - 1];
                scores[place] = scores[place - 1];
            }

            listed[place] = index;
            scores[place] = score;
        }
    }

    /// <summary>How far a row is above its upper side, or, as a negative number, below its lower one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Excess(int index)
    {
        var j = index - rows.Length;
        return j >= 0 ? Beyond(step[j], lower[j], upper[j]) : Excess(index, Dense.Dot(rows[index].Slope, step));
    }

    /// <summary>The same for a row whose slope has the given product with the step. A cut has one term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Excess(int index, double product)
    {
        ref readonly var row = ref rows[index];
        var (variables, coefficients) = row.Epigraph;
        var terms = variables is [var only] ? coefficients[0] * epigraph[only] : Dense.Dot(row.Epigraph, epigraph);
        return Beyond(product + terms, row.Lower, row.Upper);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Beyond(double value, double lower, double upper) =>
        value > upper ? value - upper : value < lower ? value - lower : 0;

    /// <summary>The distance to a violated row, or 0 if rounding can explain the violation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Score(int index, double excess)
    {
        if (norms[index] == 0)
        {
            slopeNorms[index] = index < rows.Length ? Dense.Norm(rows[index].Slope.Values) : 1;
            var epigraphNorm = index < rows.Length ? Dense.Norm(rows[index].Epigraph.Values) : 0;
            norms[index] = slopeNorms[index] + epigraphNorm + LeastNorm;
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
