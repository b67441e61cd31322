namespace CompositeOpt.Numerics.Algebra;

/// <summary>What the solver does with gradients besides adding them and taking their products.</summary>
internal static class SlopeArithmetic
{
    public static bool IsFinite(this SparseVector slope)
    {
        foreach (var value in slope.Values)
        {
            if (!double.IsFinite(value))
                return false;
        }

        return true;
    }

    /// <summary>The entries times their units and a common factor.</summary>
    public static SparseVector Scaled(this SparseVector slope, double[] units, double factor)
    {
        var values = new double[slope.Values.Length];
        for (var k = 0; k < values.Length; k++)
            values[k] = slope.Values[k] * units[slope.Indices[k]] * factor;
        return new SparseVector(slope.Indices, values);
    }

    /// <summary>The largest size of an entry times its unit.</summary>
    public static double Largest(this SparseVector slope, double[] units)
    {
        double largest = 0;
        for (var k = 0; k < slope.Values.Length; k++)
            largest = Math.Max(largest, Math.Abs(slope.Values[k] * units[slope.Indices[k]]));
        return largest;
    }

    /// <summary>
    /// The sum of the sizes of the terms in the product with a point, which bounds that product's rounding.
    /// </summary>
    public static double Size(this SparseVector slope, double[] point)
    {
        double sum = 0;
        for (var k = 0; k < slope.Values.Length; k++)
            sum += Math.Abs(slope.Values[k] * point[slope.Indices[k]]);
        return sum;
    }

    public static double Dot(this double[] a, double[] b)
    {
        double sum = 0;
        for (var j = 0; j < a.Length; j++)
            sum += a[j] * b[j];
        return sum;
    }

    /// <summary>The largest size of an entry, or NaN if there is one.</summary>
    public static double Largest(this double[] vector) => Dense.Largest(vector);

    public static double[] Filled(int length, double value)
    {
        var vector = new double[length];
        for (var j = 0; j < length; j++)
            vector[j] = value;
        return vector;
    }
}
