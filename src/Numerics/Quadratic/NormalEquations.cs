using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// Solves with H + Σ θ_k·a_k·a_kᵀ for fixed rows a_k and changing weights θ. Short rows go into a sparse LDLᵀ. A few
/// long ones would fill it, so each is a factor of its own, in the product form of Goldfarb and Scheinberg (2004),
/// which stays accurate when the rest of the matrix is singular.
/// </summary>
internal sealed class NormalEquations
{
    /// <summary>A row with more entries than this may be worth a factor of its own.</summary>
    private const int LongRow = 50;

    /// <summary>The share of a diagonal entry below which its pivot is lost to cancellation.</summary>
    private const double Rounding = 4 * Dense.Epsilon;

    /// <summary>The pivot of a variable that is in no row and has no curvature.</summary>
    private const double LeastPivot = 1e-100;

    /// <summary>
    /// Without H the matrix is singular, and its diagonal is raised by this share, which is well clear of rounding.
    /// </summary>
    private const double Ridge = 1e-12;

    private readonly int[] positions, longRows;
    private readonly SparseVector[] rows, hessian, factor;
    private readonly List<(int Owner, int Offset)>[] rowsAt, columnsAt;
    private readonly double[] pivots, work;
    private readonly CancellationToken cancellation;
    private readonly (double[] Direction, double[] Gain)[] products;

    /// <summary>Finds the order of elimination and the pattern of the factor.</summary>
    /// <param name="hessian">The rows of H.</param>
    /// <param name="rows">The rows a_k.</param>
    /// <param name="cancellation">Stops the ordering, and each factorisation.</param>
    public NormalEquations(SparseVector[] hessian, SparseVector[] rows, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        var count = hessian.Length;
        longRows = LongRowsOf(rows, count);
        var shortRows = Enumerable.Range(0, rows.Length).Except(longRows).ToArray();
        var pairs = hessian.SelectMany((row, i) => row.Indices.Where(j => j > i).Select(j => new[] { i, j }));
        var blocks = shortRows.Select(k => rows[k].Indices).Concat(pairs);
        (positions, var columns) = MinimumDegree.Order(count, blocks, cancellation);

        this.rows = new SparseVector[rows.Length];
        this.hessian = new SparseVector[count];
        factor = new SparseVector[count];
        for (var k = 0; k < rows.Length; k++)
            this.rows[k] = Permuted(rows[k]);
        for (var j = 0; j < count; j++)
        {
            this.hessian[positions[j]] = Permuted(hessian[j]);
            factor[j] = new SparseVector(columns[j], new double[columns[j].Length]);
        }

        rowsAt = Occurrences(this.rows, shortRows, count);
        columnsAt = Occurrences(factor, Enumerable.Range(0, count), count);
        pivots = new double[count];
        work = new double[count];
        products = [.. longRows.Select(_ => (new double[count], new double[count]))];
    }

    public void Factor(double[] weights) => Factor(weights, withHessian: true);

    /// <summary>
    /// Factors Σ θ_k·a_k·a_kᵀ alone, for right-hand sides that are sums of the rows. A weight may be 0.
    /// </summary>
    public void FactorWithoutHessian(double[] weights) => Factor(weights, withHessian: false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(double[] weights, bool withHessian)
    {
        Array.Clear(work);
        for (var j = 0; j < pivots.Length; j++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (withHessian)
                Dense.Add(work, 1, hessian[j]);
            foreach (var (k, offset) in rowsAt[j])
                AddTail(work, weights[k] * rows[k].Values[offset], rows[k], offset);
            if (!withHessian)
                work[j] *= 1 + Ridge;
            var leastPivot = Rounding * work[j] + LeastPivot;
            foreach (var (k, offset) in columnsAt[j])
                AddTail(work, -pivots[k] * factor[k].Values[offset], factor[k], offset);

            // A pivot lost to cancellation is raised to the size of the rounding, and refinement makes up the
            // difference.
            pivots[j] = Math.Max(Math.Abs(work[j]), leastPivot);
            var (indices, values) = factor[j];
            for (var k = 0; k < indices.Length; k++)
            {
                values[k] = work[indices[k]] / pivots[j];
                work[indices[k]] = 0;
            }
        }

        for (var p = 0; p < products.Length; p++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (direction, gain) = products[p];
            Array.Clear(direction);
            if (weights[longRows[p]] == 0)
            {
                Array.Clear(gain);
                continue;
            }

            Dense.Add(direction, 1, rows[longRows[p]]);
            SolveLower(direction, p);
            var before = 1 / weights[longRows[p]];
            for (var j = 0; j < pivots.Length; j++)
            {
                var after = before + direction[j] * direction[j] / pivots[j];
                gain[j] = direction[j] / (pivots[j] * after);
                pivots[j] *= after / before;
                before = after;
            }
        }
    }

    /// <summary>Replaces a right-hand side with the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double[] vector)
    {
        cancellation.ThrowIfCancellationRequested();
        for (var j = 0; j < vector.Length; j++)
            work[positions[j]] = vector[j];
        SolveLower(work, products.Length);
        for (var j = 0; j < vector.Length; j++)
            work[j] /= pivots[j];
        for (var p = products.Length - 1; p >= 0; p--)
        {
            var (direction, gain) = products[p];
            double sum = 0;
            for (var j = vector.Length - 1; j >= 0; j--)
            {
                work[j] -= gain[j] * sum;
                sum += direction[j] * work[j];
            }
        }

        for (var j = vector.Length - 1; j >= 0; j--)
            work[j] -= Dense.Dot(factor[j], work);
        for (var j = 0; j < vector.Length; j++)
            vector[j] = work[positions[j]];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveLower(double[] vector, int products)
    {
        for (var j = 0; j < vector.Length; j++)
            AddTail(vector, -vector[j], factor[j], 0);
        for (var p = 0; p < products; p++)
        {
            var (direction, gain) = this.products[p];
            double sum = 0;
            for (var j = 0; j < vector.Length; j++)
            {
                vector[j] -= direction[j] * sum;
                sum += gain[j] * vector[j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTail(double[] sum, double factor, in SparseVector vector, int offset)
    {
        var (indices, values) = (vector.Indices, vector.Values);
        var length = indices.Length - offset;
        if (length >= Dense.ShortestVectorised && indices[^1] - indices[offset] == length - 1)
        {
            Dense.Add(sum.AsSpan(indices[offset]), factor, values.AsSpan(offset));
            return;
        }

        for (var k = offset; k < indices.Length; k++)
            sum[indices[k]] += factor * values[k];
    }

    /// <summary>The long rows, if their factors cost less than the fill that they would cause.</summary>
    private static int[] LongRowsOf(SparseVector[] rows, int count)
    {
        int[] longRows = [.. Enumerable.Range(0, rows.Length).Where(k => rows[k].Indices.Length > LongRow)];
        double longest = 0, assembly = 0;
        foreach (var k in longRows)
        {
            longest = Math.Max(longest, rows[k].Indices.Length);
            assembly += Math.Pow(rows[k].Indices.Length, 2);
        }

        var asProducts = 8.0 * longRows.Length * longRows.Length * count;
        var asFill = assembly + Math.Pow(longest, 3) / 3;
        return asProducts < asFill ? longRows : [];
    }

    private List<(int, int)>[] Occurrences(SparseVector[] vectors, IEnumerable<int> owners, int count)
    {
        var occurrences = new List<(int, int)>[count];
        for (var j = 0; j < count; j++)
            occurrences[j] = [];
        foreach (var owner in owners)
        {
            cancellation.ThrowIfCancellationRequested();
            var indices = vectors[owner].Indices;
            for (var offset = 0; offset < indices.Length; offset++)
                occurrences[indices[offset]].Add((owner, offset));
        }

        return occurrences;
    }

    private SparseVector Permuted(SparseVector vector)
    {
        cancellation.ThrowIfCancellationRequested();
        var indices = Array.ConvertAll(vector.Indices, j => positions[j]);
        var values = (double[])vector.Values.Clone();
        Array.Sort(indices, values);
        return new SparseVector(indices, values);
    }
}
