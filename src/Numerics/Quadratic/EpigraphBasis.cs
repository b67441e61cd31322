using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// One active key row for each epigraph variable, whose equations fix r as a function of d. Subtracting key rows
/// removes r from the objective and from every other row, so the factorisation has the size of d however many terms the
/// model has.
/// </summary>
internal sealed class EpigraphBasis(int count)
{
    /// <summary>
    /// A sum below this share of its terms is an exact zero that rounding has blurred, and is dropped.
    /// </summary>
    private const double Cancellation = 1e-13;

    // Entry i is the combination of key rows whose epigraph coefficients are the i-th unit vector.
    private readonly SparseVector[] inverse = new SparseVector[count];
    private readonly double[] sum = new double[count];
    private readonly double[] magnitude = new double[count];

    public ActiveRow[] Keys { get; } = new ActiveRow[count];

    public bool HasKey(int variable) => Keys[variable] is not null;

    /// <summary>Gives a variable its first key: a row whose other epigraph variables have keys already.</summary>
    public void SetFirstKey(int variable, ActiveRow row)
    {
        Keys[variable] = row;
        var (indices, values) = (row.Epigraph.Indices, row.Epigraph.Values);
        var own = values[PositionOf(row.Epigraph, variable)];
        inverse[variable] = new SparseVector([variable], [1 / own]);
        if (indices.Length == 1)
            return;

        for (var k = 0; k < indices.Length; k++)
        {
            if (values[k] != 0)
                Accumulate(indices[k] == variable ? 1 : -values[k] / own, inverse[indices[k]]);
        }

        inverse[variable] = TakeSum();
    }

    /// <summary>The combination of key rows that has the given epigraph coefficients.</summary>
    public SparseVector WeightsOf(in SparseVector epigraph)
    {
        var (indices, values) = (epigraph.Indices, epigraph.Values);
        if (indices.Length == 0)
            return epigraph;
        if (indices.Length == 1 && values[0] != 0 && inverse[indices[0]].Values is [var only])
            return new SparseVector(inverse[indices[0]].Indices, [values[0] * only]);

        for (var k = 0; k < indices.Length; k++)
            Accumulate(values[k], inverse[indices[k]]);
        return TakeSum();
    }

    /// <summary>Makes a row, whose weights are current, the key in a slot on which it has weight.</summary>
    public void Replace(int slot, ActiveRow row)
    {
        Keys[slot] = row;
        var pivot = EntryOf(row.Weights, slot);
        for (var i = 0; i < inverse.Length; i++)
        {
            var share = EntryOf(inverse[i], slot) / pivot;
            if (share == 0)
                continue;

            Accumulate(1, inverse[i]);
            Accumulate(-share, row.Weights);
            sum[slot] = share;
            magnitude[slot] = 0;
            inverse[i] = TakeSum();
        }
    }

    /// <summary>The value that the key rows give an epigraph variable at a step.</summary>
    public double ValueOf(int variable, double[] step)
    {
        var (slots, weights) = (inverse[variable].Indices, inverse[variable].Values);
        double value = 0;
        for (var k = 0; k < slots.Length; k++)
            value += weights[k] * (Keys[slots[k]].Level - Dense.Dot(Keys[slots[k]].Slope, step));
        return value;
    }

    /// <summary>Writes that value for every variable, given the product of each row's slope with the step.</summary>
    public void ValuesFrom(double[] products, double[] values)
    {
        for (var variable = 0; variable < values.Length; variable++)
        {
            var (slots, weights) = (inverse[variable].Indices, inverse[variable].Values);
            double value = 0;
            for (var k = 0; k < slots.Length; k++)
                value += weights[k] * (Keys[slots[k]].Level - products[Keys[slots[k]].Index]);
            values[variable] = value;
        }
    }

    public static double EntryOf(in SparseVector vector, int index) =>
        PositionOf(vector, index) is >= 0 and var position ? vector.Values[position] : 0;

    private static int PositionOf(in SparseVector vector, int index)
    {
        var indices = vector.Indices;
        for (var k = 0; k < indices.Length && indices[k] <= index; k++)
        {
            if (indices[k] == index)
                return k;
        }

        return -1;
    }

    private void Accumulate(double factor, in SparseVector vector)
    {
        var (indices, values) = (vector.Indices, vector.Values);
        for (var k = 0; k < indices.Length; k++)
        {
            sum[indices[k]] += factor * values[k];
            magnitude[indices[k]] += Math.Abs(factor * values[k]);
        }
    }

    private SparseVector TakeSum()
    {
        var kept = 0;
        for (var slot = 0; slot < sum.Length; slot++)
        {
            if (Math.Abs(sum[slot]) > Cancellation * magnitude[slot])
                kept++;
        }

        var indices = new int[kept];
        var values = new double[kept];
        for (int slot = 0, k = 0; k < kept; slot++)
        {
            if (Math.Abs(sum[slot]) > Cancellation * magnitude[slot])
            {
                indices[k] = slot;
                values[k] = sum[slot];
                k++;
            }
        }

        Array.Clear(sum);
        Array.Clear(magnitude);
        return new SparseVector(indices, values);
    }
}
