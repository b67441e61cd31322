using System.Runtime.CompilerServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>
/// A linear function of a template, laid out so that each copy of it takes one pass over its entries.
/// </summary>
internal sealed class RowPattern
{
    private const int ConstantSlot = -1;

    // The variables in rising order: first the shared ones, and then the own ones by their numbers in the template.
    private readonly int[] variables;
    private readonly int sharedCount;
    private readonly int[] slots, features;
    private readonly double[] factors;

    /// <param name="entries">The function, of which any sums over the scenarios are left out.</param>
    public RowPattern(List<Entry> entries)
    {
        var kept = entries.FindAll(entry => entry.Place != Place.Sum && entry.Factor != 0);
        var shared = VariablesAt(Place.Shared, kept);
        var own = VariablesAt(Place.Own, kept);
        variables = [.. shared, .. own];
        sharedCount = shared.Length;
        slots = new int[kept.Count];
        features = new int[kept.Count];
        factors = new double[kept.Count];
        for (var k = 0; k < slots.Length; k++)
        {
            (var place, var index, features[k], factors[k]) = kept[k];
            slots[k] = place switch
            {
                Place.Shared => Array.BinarySearch(shared, index),
                Place.Own => sharedCount + Array.BinarySearch(own, index),
                _ => ConstantSlot,
            };
        }
    }

    /// <summary>A copy's value at 0, and its slope.</summary>
    /// <param name="values">The value of each feature.</param>
    /// <param name="firstOwn">The number of the copy's first own variable.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Tangent Copy(double[] values, int firstOwn)
    {
        double constant = 0;
        var slope = new double[variables.Length];
        for (var k = 0; k < slots.Length; k++)
        {
            if (slots[k] == ConstantSlot)
                constant += factors[k] * values[features[k]];
            else
                slope[slots[k]] += factors[k] * values[features[k]];
        }

        if (sharedCount == variables.Length)
            return new Tangent(constant, new SparseVector(variables, slope));

        var indices = GC.AllocateUninitializedArray<int>(variables.Length);
        variables.CopyTo(indices, 0);
        for (var k = sharedCount; k < indices.Length; k++)
            indices[k] += firstOwn;
        return new Tangent(constant, new SparseVector(indices, slope));
    }

    private static int[] VariablesAt(Place place, List<Entry> entries)
    {
        var indices = new int[entries.Count];
        var count = 0;
        foreach (var entry in entries)
        {
            if (entry.Place == place)
                indices[count++] = entry.Index;
        }

        Array.Sort(indices, 0, count);
        var distinct = 0;
        for (var k = 0; k < count; k++)
        {
            if (k == 0 || indices[k] != indices[k - 1])
                indices[distinct++] = indices[k];
        }

        return indices[..distinct];
    }
}
