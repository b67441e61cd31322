using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// The factors of Goldfarb and Idnani (1983) for a Hessian H and independent columns A: a matrix J with JᵀHJ = I and
/// JᵀA = [R; 0], R upper triangular. The first columns of J move the active equations, and the rest span their null
/// space.
/// </summary>
internal sealed class OrthogonalFactors
{
    /// <summary>The relative rounding that each term of an inner product may add to a pivot.</summary>
    private const double Rounding = 4 * Dense.Epsilon;

    // The columns of J and of R.
    private readonly double[][] directions;
    private readonly double[][] triangle;

    // The roots of the diagonal of H⁻¹.
    private readonly double[] reach;
    private readonly double[] work;

    public OrthogonalFactors(double[] diagonal, double[]? curvature, CancellationToken cancellation)
    {
        var n = diagonal.Length;
        directions = new double[n][];
        triangle = new double[n][];
        reach = new double[n];
        work = new double[n];
        for (var j = 0; j < n; j++)
        {
            directions[j] = new double[n];
            if (curvature is null)
                reach[j] = directions[j][j] = 1 / Math.Sqrt(diagonal[j]);
        }

        if (curvature is not null)
            InvertCholeskyFactor(diagonal, curvature, cancellation);
    }

    /// <summary>The number of columns in A.</summary>
    public int Count { get; private set; }

    /// <summary>
    /// The size of a slope in the norm of diag(H⁻¹). Rounding errors in Jᵀ·slope are proportional to it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double SizeOf(in SparseVector slope)
    {
        var (indices, values) = (slope.Indices, slope.Values);
        double sum = 0;
        for (var k = 0; k < indices.Length; k++)
        {
            var entry = values[k] * reach[indices[k]];
            sum += entry * entry;
        }

        return Math.Sqrt(sum);
    }

    /// <summary>Writes Jᵀ·column, and returns the length of its part outside the span of A.</summary>
    public double Transform(in SparseVector column, double[] image)
    {
        var isDense = column.Values.Length >= DenseRows.Shortest && column.IsPrefix;
        if (isDense)
            DenseRows.Dot(directions, column.Values, image);
        for (var k = 0; k < image.Length && !isDense; k++)
            image[k] = Dense.Dot(column, directions[k]);
        return Dense.Norm(image.AsSpan(Count));
    }

    /// <summary>Appends the column whose transform is <paramref name="image"/>, which is overwritten.</summary>
    /// <param name="image">Jᵀ·column.</param>
    /// <param name="leastPivot">What stands on the diagonal of R if the column proves to be dependent.</param>
    public void Append(double[] image, double leastPivot)
    {
        var n = image.Length;
        var q = Count;
        Count++;

        // With the largest entry first, the reflection leaves alone every direction that the column does not touch.
        var largest = q;
        for (var k = q + 1; k < n; k++)
        {
            if (Math.Abs(image[k]) > Math.Abs(image[largest]))
                largest = k;
        }

        (image[q], image[largest]) = (image[largest], image[q]);
        (directions[q], directions[largest]) = (directions[largest], directions[q]);
        var pivot = image[q];
        if (Dense.Norm(image.AsSpan(q + 1)) > 0)
        {
            pivot = -Math.CopySign(Dense.Norm(image.AsSpan(q)), pivot);
            image[q] -= pivot;
            Reflect(image, q, 1 / (pivot * image[q]));
        }

        triangle[q] ??= new double[n];
        var column = triangle[q];
        Array.Copy(image, column, q);
        column[q] = Math.Abs(pivot) > leastPivot ? pivot : Math.CopySign(leastPivot, pivot);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RemoveAt(int position)
    {
        var spare = triangle[position];
        Count--;
        for (var k = position; k < Count; k++)
            triangle[k] = triangle[k + 1];
        triangle[Count] = spare;

        for (var k = position; k < Count; k++)
        {
            var (above, below) = (triangle[k][k], triangle[k][k + 1]);
            var length = Math.Sqrt(above * above + below * below);
            var (cosine, sine) = (above / length, below / length);
            for (var l = k; l < Count; l++)
            {
                var column = triangle[l];
                var (upper, lower) = (column[k], column[k + 1]);
                column[k] = cosine * upper + sine * lower;
                column[k + 1] = cosine * lower - sine * upper;
            }

            Dense.Rotate(directions[k], directions[k + 1], cosine, sine);
        }
    }

    /// <summary>Multiplies the first <see cref="Count"/> entries by R⁻¹.</summary>
    public void BackSubstitute(double[] vector) => DenseRows.BackSubstitute(triangle.AsSpan(0, Count), vector);

    /// <summary>
    /// Writes the multipliers of: minimise ½dᵀHd + gradient·d subject to Aᵀd = levels. The levels become the first
    /// coordinates of d in J, for <see cref="AddStep"/>. The first <paramref name="known"/> are that already.
    /// </summary>
    public void SolveMultipliers(double[] gradient, double[] levels, int known, double[] multipliers)
    {
        for (var k = known; k < Count; k++)
            levels[k] = (levels[k] - Dense.Dot(triangle[k].AsSpan(0, k), levels)) / triangle[k][k];
        DenseRows.Dot(directions.AsSpan(0, Count), gradient, multipliers);
        for (var k = 0; k < Count; k++)
            multipliers[k] = -levels[k] - multipliers[k];
        BackSubstitute(multipliers);
    }

    /// <summary>
    /// Adds that problem's solution to <paramref name="step"/>. It is not formed as −H⁻¹(gradient + A·multipliers),
    /// whose cancellation would spoil the active equations when H is small.
    /// </summary>
    public void AddStep(double[] gradient, double[] coordinates, double[] step)
    {
        Array.Copy(coordinates, work, Count);
        DenseRows.Dot(directions.AsSpan(Count), gradient, work.AsSpan(Count));
        for (var k = Count; k < work.Length; k++)
            work[k] = -work[k];
        DenseRows.Add(step, work, directions);
    }

    private void Reflect(double[] normal, int first, double factor)
    {
        Array.Clear(work);
        for (var k = first; k < normal.Length; k++)
        {
            if (normal[k] != 0)
                Dense.Add(work, normal[k], directions[k]);
        }

        for (var k = first; k < normal.Length; k++)
        {
            if (normal[k] != 0)
                Dense.Add(directions[k], factor * normal[k], work);
        }
    }

    // With H = LLᵀ, the columns of J = L⁻ᵀ are the rows of L⁻¹, and each follows from the same row of L and those
    // before it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InvertCholeskyFactor(double[] diagonal, double[] curvature, CancellationToken cancellation)
    {
        var n = diagonal.Length;
        for (var i = 0; i < n; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            triangle[i] = new double[n];
            var row = triangle[i];
            var remainder = Cholesky.EliminateRow(curvature, triangle, i);

            // The curvature is semidefinite, so only rounding can take a pivot below the diagonal's share.
            row[i] = Math.Sqrt(diagonal[i] + Math.Max(remainder, n * Rounding * curvature[i * n + i]));

            var inverse = directions[i];
            inverse[i] = 1 / row[i];
            for (var j = 0; j < i; j++)
            {
                if (row[j] != 0)
                    Dense.Add(inverse, -row[j] / row[i], directions[j].AsSpan(0, j + 1));
            }

            for (var j = 0; j <= i; j++)
                reach[j] += inverse[j] * inverse[j];
        }

        for (var j = 0; j < n; j++)
            reach[j] = Math.Sqrt(reach[j]);
    }
}
