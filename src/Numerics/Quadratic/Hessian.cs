using System.Diagnostics.CodeAnalysis;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// A symmetric matrix, in whichever form is cheapest to hold. Its arrays are not copied, and must not change while it
/// is in use.
/// </summary>
internal abstract class Hessian
{
    /// <summary>The number of rows, and of columns.</summary>
    public abstract int Size { get; }

    /// <summary>The numbers that are stored, and that a product multiplies.</summary>
    public abstract int EntryCount { get; }

    /// <summary>The matrix whose entries are given row by row; null for null.</summary>
    [return: NotNullIfNotNull(nameof(entries))]
    public static Hessian? OfDense(double[]? entries) => entries is null ? null : new DenseHessian(entries);

    /// <summary>The matrix with both triangles stored, and with rising rows in each column.</summary>
    public static Hessian OfSparse(SparseMatrix matrix) => new SparseHessian(matrix);

    /// <summary>
    /// <c>identity·I + Σ weights[k]·vectors[k]·vectors[k]ᵀ</c>. A weight may be negative if the sum is semidefinite.
    /// </summary>
    public static Hessian OfLowRank(int size, double identity, double[][] vectors, double[] weights) =>
        new LowRankHessian(SlopeArithmetic.Filled(size, identity), vectors, weights);

    /// <summary>Adds the product with <paramref name="vector"/> to <paramref name="sum"/>.</summary>
    public abstract void AddProduct(double[] sum, double[] vector);

    public double[] Times(double[] vector)
    {
        var product = new double[Size];
        AddProduct(product, vector);
        return product;
    }

    /// <summary>The quadratic form vᵀHv.</summary>
    public double Form(double[] vector) => Dense.Dot(Times(vector), vector);

    /// <summary>The entries row by row, which the caller must not change.</summary>
    public abstract double[] ToDense();

    /// <summary>The matrix with each row and each column multiplied by its unit.</summary>
    public abstract Hessian Scaled(double[] units);

    /// <summary>The sum with a diagonal matrix, in the parts that a factorisation takes.</summary>
    public abstract HessianParts Plus(double[] added);
}

/// <summary>A symmetric matrix as a sum of parts.</summary>
/// <param name="Diagonal">A diagonal matrix.</param>
/// <param name="OffDiagonal">A sparse one with both triangles stored and no diagonal, if there is one.</param>
/// <param name="Vectors">The vectors of some outer products.</param>
/// <param name="Weights">Their weights, with the negative ones last.</param>
internal sealed record HessianParts(double[] Diagonal, SparseMatrix? OffDiagonal, double[][] Vectors, double[] Weights);

/// <summary>A symmetric matrix with every entry stored, row by row.</summary>
internal sealed class DenseHessian(double[] entries) : Hessian
{
    public override int Size { get; } = (int)Math.Sqrt(entries.Length);

    public override int EntryCount => entries.Length;

    public override void AddProduct(double[] sum, double[] vector)
    {
        for (var j = 0; j < Size; j++)
            sum[j] += Dense.Dot(entries.AsSpan(j * Size, Size), vector);
    }

    public override double[] ToDense() => entries;

    public override Hessian Scaled(double[] units)
    {
        var n = Size;
        var scaled = new double[entries.Length];
        for (var i = 0; i < n; i++)
        {
            for (var j = 0; j < n; j++)
                scaled[i * n + j] = entries[i * n + j] * units[i] * units[j];
        }

        return new DenseHessian(scaled);
    }

    public override HessianParts Plus(double[] added)
    {
        var n = Size;
        var columns = new SparseMatrix(n, new int[n + 1], new int[entries.Length], entries);
        for (var j = 0; j < n; j++)
        {
            columns.Starts[j + 1] = (j + 1) * n;
            for (var i = 0; i < n; i++)
                columns.Rows[j * n + i] = i;
        }

        return new SparseHessian(columns).Plus(added);
    }
}

/// <summary>A symmetric matrix with the nonzero entries of both triangles stored.</summary>
internal sealed class SparseHessian(SparseMatrix matrix) : Hessian
{
    public SparseMatrix Matrix => matrix;

    public override int Size => matrix.ColumnCount;

    public override int EntryCount => matrix.Values.Length;

    public override void AddProduct(double[] sum, double[] vector)
    {
        var (_, starts, rows, values) = matrix;
        for (var j = 0; j < Size; j++)
        {
            for (var k = starts[j]; k < starts[j + 1]; k++)
                sum[j] += values[k] * vector[rows[k]];
        }
    }

    public override double[] ToDense()
    {
        var entries = new double[Size * Size];
        foreach (var (row, column, value) in matrix.Entries())
            entries[row * Size + column] = value;
        return entries;
    }

    public override Hessian Scaled(double[] units)
    {
        var (_, starts, rows, values) = matrix;
        var scaled = new double[values.Length];
        for (var j = 0; j < Size; j++)
        {
            for (var k = starts[j]; k < starts[j + 1]; k++)
                scaled[k] = values[k] * units[rows[k]] * units[j];
        }

        return new SparseHessian(matrix with { Values = scaled });
    }

    public override HessianParts Plus(double[] added)
    {
        var (_, starts, rows, values) = matrix;
        double[] diagonal = [.. added];
        var room = Dense.CountNonzero(values);
        var (keptStarts, keptRows, keptValues) = (new int[Size + 1], new int[room], new double[room]);
        var kept = 0;
        for (var j = 0; j < Size; j++)
        {
            for (var k = starts[j]; k < starts[j + 1]; k++)
            {
                if (rows[k] == j)
                    diagonal[j] += values[k];

                // One triangle decides which entries there are, in case rounding made a zero in only the other.
                if (rows[k] <= j || values[k] == 0)
                    continue;
                keptRows[kept] = rows[k];
                keptValues[kept++] = values[k];
            }

            keptStarts[j + 1] = kept;
        }

        return new HessianParts(diagonal, Mirrored(keptStarts, keptRows, keptValues), [], []);
    }

    /// <summary>The symmetric matrix with the given entries below its diagonal.</summary>
    private SparseMatrix Mirrored(int[] lowerStarts, int[] lowerRows, double[] lowerValues)
    {
        var starts = new int[Size + 1];
        foreach (var row in lowerRows.AsSpan(0, lowerStarts[Size]))
            starts[row + 1]++;
        for (var j = 0; j < Size; j++)
            starts[j + 1] += starts[j] + lowerStarts[j + 1] - lowerStarts[j];

        var next = starts[..^1];
        var (rows, values) = (new int[starts[Size]], new double[starts[Size]]);
        for (var j = 0; j < Size; j++)
        {
            for (var k = lowerStarts[j]; k < lowerStarts[j + 1]; k++)
            {
                var (below, above) = (next[j]++, next[lowerRows[k]]++);
                rows[below] = lowerRows[k];
                rows[above] = j;
                values[below] = values[above] = lowerValues[k];
            }
        }

        return new SparseMatrix(Size, starts, rows, values);
    }
}

/// <summary>A diagonal matrix plus a few weighted outer products, as limited-memory BFGS gives.</summary>
internal sealed class LowRankHessian(double[] diagonal, double[][] vectors, double[] weights) : Hessian
{
    public double[] Diagonal => diagonal;

    public double[][] Vectors => vectors;

    public double[] Weights => weights;

    public override int Size => diagonal.Length;

    public override int EntryCount => Size * (1 + 2 * vectors.Length);

    public override void AddProduct(double[] sum, double[] vector)
    {
        for (var j = 0; j < Size; j++)
            sum[j] += diagonal[j] * vector[j];
        for (var k = 0; k < vectors.Length; k++)
            Dense.Add(sum, weights[k] * Dense.Dot(vectors[k], vector), vectors[k]);
    }

    public override double[] ToDense()
    {
        var n = Size;
        var entries = new double[n * n];
        for (var i = 0; i < n; i++)
        {
            var row = entries.AsSpan(i * n, n);
            row[i] = diagonal[i];
            for (var k = 0; k < vectors.Length; k++)
                Dense.Add(row, weights[k] * vectors[k][i], vectors[k]);
        }

        return entries;
    }

    public override Hessian Scaled(double[] units)
    {
        double[] InUnits(double[] vector) => [.. vector.Select((entry, j) => entry * units[j])];
        return new LowRankHessian(InUnits(InUnits(diagonal)), Array.ConvertAll(vectors, InUnits), weights);
    }

    public override HessianParts Plus(double[] added)
    {
        double[] sum = [.. added];
        Dense.Add(sum, 1, diagonal);
        int[] order = [.. Enumerable.Range(0, weights.Length).OrderBy(k => weights[k] < 0 ? 1 : 0)];
        return new(sum, null, Array.ConvertAll(order, k => vectors[k]), Array.ConvertAll(order, k => weights[k]));
    }
}
