using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Solves with D + Σ θ_p·v_p·v_pᵀ, for a diagonal D and a few dense vectors, in the product form of Goldfarb and
/// Scheinberg (2004). Each term is a unit triangular factor with entries v[i]·gain[j] below its diagonal. Unlike the
/// formula of Woodbury, it stays accurate when D is singular.
/// </summary>
internal sealed class ProductForm(int length, int count)
{
    // The vectors side by side, so that one factor is applied to all the later ones at once.
    private readonly int stride = (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
    private readonly double[] table = new double[length * (count + Vector<double>.Count)];
    private readonly double[] directions = new double[length * count], gains = new double[length * count];
    private readonly bool[] isUsed = new bool[count];

    /// <summary>D, which the caller sets, and which <see cref="Factor"/> turns into the pivots.</summary>
    public double[] Pivots { get; } = new double[length];

    /// <summary>The work of a factorisation and the given number of solves, in scalar multiplications.</summary>
    public static double Work(double length, double count, int solves) => length * count * (count / 3 + 4 * solves + 6);

    public void SetVector(int index, ReadOnlySpan<double> vector)
    {
        for (var j = 0; j < length; j++)
            table[j * stride + index] = vector[j];
    }

    /// <summary>Factors. A weight may be 0, or negative if the sum up to and with it is positive definite.</summary>
    public void Factor(double[] weights, CancellationToken cancellation)
    {
        for (var p = 0; p < count; p++)
        {
            cancellation.ThrowIfCancellationRequested();
            isUsed[p] = weights[p] != 0;
            if (!isUsed[p])
                continue;
            AddTerm(p, weights[p]);
            ApplyToLater(p);
        }
    }

    /// <summary>Replaces a right-hand side with the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> x)
    {
        for (var p = 0; p < count; p++)
        {
            var direction = directions.AsSpan(p * length, isUsed[p] ? length : 0);
            var gain = gains.AsSpan(p * length, direction.Length);
            double sum = 0;
            for (var j = 0; j < direction.Length; j++)
            {
                x[j] -= direction[j] * sum;
                sum += gain[j] * x[j];
            }
        }

        for (var j = 0; j < length; j++)
            x[j] /= Pivots[j];
        for (var p = count - 1; p >= 0; p--)
        {
            var direction = directions.AsSpan(p * length, isUsed[p] ? length : 0);
            var gain = gains.AsSpan(p * length, direction.Length);
            double sum = 0;
            for (var j = direction.Length - 1; j >= 0; j--)
            {
                x[j] -= gain[j] * sum;
                sum += direction[j] * x[j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTerm(int p, double weight)
    {
        var before = 1 / weight;
        for (var j = 0; j < length; j++)
        {
            var entry = table[j * stride + p];
            directions[p * length + j] = entry;
            var after = before + entry * entry / Pivots[j];

            // Only rounding can take a pivot to 0 or below.
            if (weight < 0)
                after = Math.Min(after, Dense.Epsilon * before);
            gains[p * length + j] = entry / (Pivots[j] * after);
            Pivots[j] *= after / before;
            before = after;
        }
    }

    /// <summary>Earlier vectors that share a register with later ones are spoilt, but are done with.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyToLater(int p)
    {
        var first = (p + 1) / Vector<double>.Count * Vector<double>.Count;
        var sums = new Vector<double>[(stride - first) / Vector<double>.Count];
        for (var j = 0; j < length && p + 1 < count; j++)
        {
            var row = MemoryMarshal.Cast<double, Vector<double>>(table.AsSpan(j * stride + first, stride - first));
            Vector<double> entry = new(directions[p * length + j]), gain = new(gains[p * length + j]);
            for (var k = 0; k < sums.Length; k++)
            {
                row[k] -= entry * sums[k];
                sums[k] += gain * row[k];
            }
        }
    }
}
