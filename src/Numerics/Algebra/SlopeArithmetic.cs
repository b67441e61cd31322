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

    /// <summary>The sum with a multiple of another vector. It has an entry wherever either has one.</summary>
    public static SparseVector Plus(this SparseVector slope, double factor, SparseVector other)
    {
        var indices = new int[slope.Indices.Length + other.Indices.Length];
        var values = new double[indices.Length];
        var count = 0;
        for (int a = 0, b = 0; a < slope.Indices.Length || b < other.Indices.Length; count++)
        {
            var own = a < slope.Indices.Length ? slope.Indices[a] : int.MaxValue;
            var added = b < other.Indices.Length ? other.Indices[b] : int.MaxValue;
            indices[count] = Math.Min(own, added);
            values[count] = (own <= added ? slope.Values[a] : 0) + (added <= own ? factor * other.Values[b] : 0);
            a += own <= added ? 1 : 0;
            b += added <= own ? 1 : 0;
        }

        return count == indices.Length ? new(indices, values) : new(indices[..count], values[..count]);
    }

    /// <summary>The entries whose index and value pass a test.</summary>
    public static SparseVector Where(this SparseVector slope, Func<int, double, bool> isKept)
    {
        var indices = new int[slope.Indices.Length];
        var values = new double[indices.Length];
        var count = 0;
        for (var k = 0; k < indices.Length; k++)
        {
            indices[count] = slope.Indices[k];
            values[count] = slope.Values[k];
            count += isKept(slope.Indices[k], slope.Values[k]) ? 1 : 0;
        }

        return count == indices.Length ? slope : new(indices[..count], values[..count]);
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
