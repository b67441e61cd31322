using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>A symmetric matrix as a sum of outer products and dense blocks. It is kept as a B, for B + Bᵀ.</summary>
internal sealed class SymmetricSum(int order)
{
    /// <summary>
    /// The most entries on and below the diagonal, which fill a matrix of order 4,400. They take 80 MB, and so still
    /// fit in one message.
    /// </summary>
    public const int MostEntries = 10_000_000;

    /// <summary>The most multiplications outside the blocked update, which take a few seconds.</summary>
    private const long MostWork = 2_000_000_000;

    /// <summary>About how many times as fast the blocked update multiplies as a sparse loop does.</summary>
    private const int BlockedSpeed = 16;

    /// <summary>The vectors in one blocked update.</summary>
    private const int Batch = 256;

    private readonly List<Share>?[] columns = new List<Share>?[order];
    private readonly List<Square> longSquares = [];
    private long work;

    /// <summary>Adds w·(abᵀ + baᵀ), which is the Hessian of w·(a·x)(b·x).</summary>
    public void AddProduct(double weight, SparseVector a, SparseVector b)
    {
        var (shorter, longer) = a.Indices.Length <= b.Indices.Length ? (a, b) : (b, a);
        for (var k = 0; k < shorter.Indices.Length; k++)
            Add(shorter.Indices[k], new Share(weight * shorter.Values[k], longer.Indices, longer.Values));
    }

    /// <summary>Adds w·vvᵀ.</summary>
    public void AddSquare(double weight, SparseVector vector)
    {
        if (vector.Indices.Length < GramMatrix.LeastBlocked)
            AddProduct(weight / 2, vector, vector);
        else
            longSquares.Add(new Square(weight, vector));
    }

    /// <summary>Adds a multiple of a block in some variables, given by each column from its diagonal down.</summary>
    public void AddBlock(double weight, int[] variables, ReadOnlyMemory<double> triangle)
    {
        for (var j = 0; j < variables.Length; j++)
        {
            var rows = variables.AsMemory(j);
            Add(variables[j], new Share(weight / 2, rows[..1], triangle));
            Add(variables[j], new Share(weight, rows[1..], triangle[1..]));
            triangle = triangle[rows.Length..];
        }
    }

    /// <summary>The matrix row by row; null if it would take too long.</summary>
    public double[]? ToDense()
    {
        AddLongSquares();
        if (work > MostWork)
            return null;
        var matrix = new double[order * order];
        for (var j = 0; j < order; j++)
        {
            foreach (var share in columns[j] ?? [])
                share.AddTo(matrix.AsSpan(j * order, order));
        }

        for (var i = 0; i < order; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var entry = matrix[(i * order) + j] + matrix[(j * order) + i];
                matrix[(i * order) + j] = entry;
                matrix[(j * order) + i] = entry;
            }
        }

        return matrix;
    }

    /// <summary>The matrix without its zeros, and with rising rows; null if it is too large.</summary>
    public SparseMatrix? ToSparse()
    {
        AddLongSquares();
        if (work > MostWork || Half() is not { } half)
            return null;
        var transposed = Transposed(half);
        return Sum(Transposed(transposed), transposed);
    }

    private static SparseMatrix Transposed(SparseMatrix matrix)
    {
        var starts = new int[matrix.Starts.Length];
        foreach (var row in matrix.Rows)
            starts[row + 1]++;
        for (var j = 0; j < matrix.ColumnCount; j++)
            starts[j + 1] += starts[j];

        var next = starts[..^1];
        var rows = new int[matrix.Rows.Length];
        var values = new double[rows.Length];
        for (var j = 0; j < matrix.ColumnCount; j++)
        {
            for (var k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
            {
                var place = next[matrix.Rows[k]]++;
                rows[place] = j;
                values[place] = matrix.Values[k];
            }
        }

        return new SparseMatrix(matrix.RowCount, starts, rows, values);
    }

    /// <summary>The sum of two matrices whose rows rise.</summary>
    private SparseMatrix Sum(SparseMatrix a, SparseMatrix b)
    {
        var starts = new int[order + 1];
        List<int> rows = new(a.Rows.Length);
        List<double> values = new(a.Rows.Length);
        for (var j = 0; j < order; j++)
        {
            for (int p = a.Starts[j], q = b.Starts[j]; p < a.Starts[j + 1] || q < b.Starts[j + 1];)
            {
                var ofA = p < a.Starts[j + 1] ? a.Rows[p] : order;
                var ofB = q < b.Starts[j + 1] ? b.Rows[q] : order;
                var value = (ofA <= ofB ? a.Values[p++] : 0) + (ofB <= ofA ? b.Values[q++] : 0);
                if (value == 0)
                    continue;
                rows.Add(Math.Min(ofA, ofB));
                values.Add(value);
            }

            starts[j + 1] = rows.Count;
        }

        return new SparseMatrix(order, starts, [.. rows], [.. values]);
    }

    /// <summary>B, with its rows in no order; null if it has too many entries.</summary>
    private SparseMatrix? Half()
    {
        var starts = new int[order + 1];
        var column = new double[order];
        var lastColumnOf = new int[order];
        Array.Fill(lastColumnOf, -1);
        List<int> rows = [];
        List<double> values = [];
        for (var j = 0; j < order; j++)
        {
            foreach (var share in columns[j] ?? [])
            {
                share.AddTo(column);
                foreach (var row in share.Rows.Span)
                {
                    if (lastColumnOf[row] != j)
                        rows.Add(row);
                    lastColumnOf[row] = j;
                }
            }

            if (rows.Count > 2 * MostEntries)
                return null;
            starts[j + 1] = rows.Count;
            for (var k = starts[j]; k < rows.Count; k++)
            {
                values.Add(column[rows[k]]);
                column[rows[k]] = 0;
            }
        }

        return new SparseMatrix(order, starts, [.. rows], [.. values]);
    }

    private void Add(int column, Share share)
    {
        work += share.Rows.Length;
        if (work > MostWork)
            return;
        columns[column] ??= [];
        columns[column]!.Add(share);
    }

    /// <summary>Adds them as one dense block, if they overlap enough for that to be faster.</summary>
    private void AddLongSquares()
    {
        if (longSquares.Count == 0)
            return;
        var isUsed = new bool[order];
        var sparseWork = 0.0;
        foreach (var (_, vector) in longSquares)
        {
            sparseWork += (double)vector.Indices.Length * vector.Indices.Length;
            foreach (var j in vector.Indices)
                isUsed[j] = true;
        }

        int[] variables = [.. Enumerable.Range(0, order).Where(j => isUsed[j])];
        var entries = variables.Length * (variables.Length + 1L) / 2;
        if (entries <= MostEntries && entries * longSquares.Count < BlockedSpeed * sparseWork)
            AddBlock(1, variables, GramOfLongSquares(variables, (int)entries));
        else
            longSquares.ForEach(square => AddProduct(square.Weight / 2, square.Vector, square.Vector));
        longSquares.Clear();
    }

    private double[] GramOfLongSquares(int[] variables, int entries)
    {
        var places = new int[order];
        for (var k = 0; k < variables.Length; k++)
            places[variables[k]] = k;
        var gram = new GramMatrix(variables.Length);
        var table = new double[variables.Length * Math.Min(Batch, longSquares.Count)];
        foreach (var batch in longSquares.Chunk(Batch))
        {
            Array.Clear(table);
            for (var k = 0; k < batch.Length; k++)
            {
                var (indices, values) = batch[k].Vector;
                for (var i = 0; i < indices.Length; i++)
                    table[(places[indices[i]] * batch.Length) + k] = values[i];
            }

            gram.Add(table, Array.ConvertAll(batch, square => square.Weight));
        }

        var triangle = new double[entries];
        gram.MoveTo(triangle);
        return triangle;
    }

    private sealed record Square(double Weight, SparseVector Vector);

    /// <summary>A multiple of a sparse vector, in a column of B. There may be more values than rows.</summary>
    private sealed record Share(double Factor, ReadOnlyMemory<int> Rows, ReadOnlyMemory<double> Values)
    {
        public void AddTo(Span<double> column)
        {
            var rows = Rows.Span;
            var values = Values.Span;
            for (var k = 0; k < rows.Length; k++)
                column[rows[k]] += Factor * values[k];
        }
    }
}
